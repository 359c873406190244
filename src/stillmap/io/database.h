#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_blob;
struct sqlite3_stmt;

namespace stillmap {

// The message is the cause alone, for the caller to name the file.
class DatabaseError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One SQL statement. Parameters are given, and columns taken, one after the other.
class Statement {
 public:
  Statement(sqlite3* database, std::string_view sql);

  Statement& Integer(std::int64_t value);
  Statement& Real(double value);
  Statement& Text(std::string_view text);
  Statement& Blob(std::string_view bytes);
  // Runs it to its end, ready for the next parameters.
  void Run();

  // False after the last row.
  bool NextRow();
  // These refuse another type, a number that is not finite, and an integer out of range.
  std::int64_t TakeInteger(std::int64_t low, std::int64_t high);
  double TakeReal();
  std::string TakeText();
  std::string TakeBlob();

 private:
  void Check(int status) const;
  [[noreturn]] void RefuseColumn() const;
  std::string TakeBytes(int type);

  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
  int parameter_ = 0;
  int column_ = 0;
};

// A SQLite file.
class Database {
 public:
  enum class Access : std::uint8_t {
    kRead,
    // For another program's file, which may be cut off, or have its end in a write-ahead log.
    kSalvage,
    // Without a journal: for a file that is thrown away unless all goes well.
    kDraft,
  };

  Database(const std::filesystem::path& path, Access access);

  void Execute(const std::string& sql);
  Statement Prepare(std::string_view sql) { return {database_.get(), sql}; }

 private:
  friend class BlobColumn;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_;
};

// Reads the starts of blobs without loading the rest.
class BlobColumn {
 public:
  BlobColumn(Database& database, const char* table, const char* column);

  void Read(std::int64_t row, std::size_t max_bytes, std::string& bytes);

 private:
  sqlite3* database_;
  const char* table_;
  const char* column_;
  std::unique_ptr<sqlite3_blob, int (*)(sqlite3_blob*)> blob_;
};

}  // namespace stillmap
