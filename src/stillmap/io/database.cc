#include "stillmap/io/database.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <cmath>
#include <system_error>

#include "stillmap/core/text.h"

namespace stillmap {
namespace {

constexpr int kMaxBlobBytes = 64 << 20;

[[noreturn]] void ThrowLastError(sqlite3* database) {
  const int code = sqlite3_errcode(database);
  const int system_code = sqlite3_system_errno(database);
  if (system_code != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)) {
    throw DatabaseError(std::generic_category().message(system_code));
  }
  throw DatabaseError(code == SQLITE_FULL ? "the disk is full"
                                          : Printable(sqlite3_errmsg(database), 200));
}

// Salvaging takes no locks and leaves no files, so that it works in a read-only folder.
std::string AddressOf(const std::filesystem::path& path, Database::Access access) {
  std::string address = "file:";
  for (const unsigned char byte : std::filesystem::absolute(path).string()) {
    address += fmt::format("%{:02X}", byte);
  }
  if (access != Database::Access::kSalvage) return address;
  return address +
         (std::filesystem::exists(path.string() + "-wal") ? "?vfs=unix-none" : "?immutable=1");
}

}  // namespace

Statement::Statement(sqlite3* database, std::string_view sql)
    : statement_(nullptr, &sqlite3_finalize) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database, sql.data(), static_cast<int>(sql.size()), &statement, nullptr) !=
      SQLITE_OK) {
    ThrowLastError(database);
  }
  statement_.reset(statement);
}

void Statement::Check(int status) const {
  if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE) {
    ThrowLastError(sqlite3_db_handle(statement_.get()));
  }
}

Statement& Statement::Integer(std::int64_t value) {
  Check(sqlite3_bind_int64(statement_.get(), ++parameter_, value));
  return *this;
}

Statement& Statement::Real(double value) {
  Check(sqlite3_bind_double(statement_.get(), ++parameter_, value));
  return *this;
}

Statement& Statement::Text(std::string_view text) {
  Check(sqlite3_bind_text64(statement_.get(), ++parameter_, text.data(), text.size(),
                            SQLITE_TRANSIENT,  // NOLINT(performance-no-int-to-ptr)
                            SQLITE_UTF8));
  return *this;
}

Statement& Statement::Blob(std::string_view bytes) {
  Check(sqlite3_bind_blob64(statement_.get(), ++parameter_, bytes.data(), bytes.size(),
                            SQLITE_TRANSIENT));  // NOLINT(performance-no-int-to-ptr)
  return *this;
}

void Statement::Run() {
  Check(sqlite3_step(statement_.get()));
  Check(sqlite3_reset(statement_.get()));
  parameter_ = 0;
}

bool Statement::NextRow() {
  const int status = sqlite3_step(statement_.get());
  Check(status);
  column_ = 0;
  return status == SQLITE_ROW;
}

void Statement::RefuseColumn() const {
  const char* const name = sqlite3_column_name(statement_.get(), column_);
  if (name == nullptr) throw DatabaseError("a table lacks a column");
  throw DatabaseError(fmt::format("a value of \"{}\" is invalid", Printable(name)));
}

std::int64_t Statement::TakeInteger(std::int64_t low, std::int64_t high) {
  if (sqlite3_column_type(statement_.get(), column_) != SQLITE_INTEGER) RefuseColumn();
  const std::int64_t value = sqlite3_column_int64(statement_.get(), column_);
  if (value < low || value > high) RefuseColumn();
  ++column_;
  return value;
}

double Statement::TakeReal() {
  constexpr double kMaxMagnitude = 1e15;
  if (sqlite3_column_type(statement_.get(), column_) != SQLITE_FLOAT) RefuseColumn();
  const double value = sqlite3_column_double(statement_.get(), column_);
  if (!(std::abs(value) < kMaxMagnitude)) RefuseColumn();
  ++column_;
  return value;
}

std::string Statement::TakeText() { return TakeBytes(SQLITE_TEXT); }

std::string Statement::TakeBlob() { return TakeBytes(SQLITE_BLOB); }

std::string Statement::TakeBytes(int type) {
  if (sqlite3_column_type(statement_.get(), column_) != type) RefuseColumn();
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column_));
  if (bytes == nullptr) RefuseColumn();
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column_++))};
}

Database::Database(const std::filesystem::path& path, Access access)
    : database_(nullptr, &sqlite3_close) {
  const int flags =
      SQLITE_OPEN_URI | (access == Access::kDraft ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE
                                                  : SQLITE_OPEN_READONLY);
  sqlite3* database = nullptr;
  const int status = sqlite3_open_v2(AddressOf(path, access).c_str(), &database, flags, nullptr);
  database_.reset(database);
  if (status != SQLITE_OK) ThrowLastError(database);
  sqlite3_limit(database, SQLITE_LIMIT_LENGTH, kMaxBlobBytes);
  // A view in place of a table, or a trigger, could compute for ever.
  sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, nullptr);
  if (access == Access::kDraft) Execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = FULL");
  if (access != Access::kSalvage) return;
  sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  // Only so does SQLite open a file that is shorter than its header says.
  sqlite3_db_config(database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
  Execute("PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = 32");
}

void Database::Execute(const std::string& sql) {
  if (sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
    ThrowLastError(database_.get());
  }
}

BlobColumn::BlobColumn(Database& database, const char* table, const char* column)
    : database_(database.database_.get()),
      table_(table),
      column_(column),
      blob_(nullptr, &sqlite3_blob_close) {}

void BlobColumn::Read(std::int64_t row, std::size_t max_bytes, std::string& bytes) {
  if (!blob_ || sqlite3_blob_reopen(blob_.get(), row) != SQLITE_OK) {
    blob_.reset();
    sqlite3_blob* blob = nullptr;
    if (sqlite3_blob_open(database_, "main", table_, column_, row, 0, &blob) != SQLITE_OK) {
      ThrowLastError(database_);
    }
    blob_.reset(blob);
  }
  bytes.resize(std::min<std::size_t>(max_bytes, sqlite3_blob_bytes(blob_.get())));
  if (sqlite3_blob_read(blob_.get(), bytes.data(), static_cast<int>(bytes.size()), 0) !=
      SQLITE_OK) {
    ThrowLastError(database_);
  }
}

}  // namespace stillmap
