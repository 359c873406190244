#include "stillmap/io/file.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

std::string LastError() { return std::generic_category().message(errno); }

fs::path PartialFileFor(const fs::path& path) {
  return path.parent_path() / fmt::format(".{}.{}.partial", path.filename().string(), getpid());
}

bool IsProtected(const fs::path& path) {
  constexpr fs::perms kWriting =
      fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  std::error_code missing;
  const fs::file_status status = fs::status(path, missing);
  return fs::exists(status) &&
         ((status.permissions() & kWriting) == fs::perms::none || access(path.c_str(), W_OK) != 0);
}

}  // namespace

void ReadFile(const fs::path& path, std::size_t max_bytes, std::string& content) {
  const File file(std::fopen(path.c_str(), "rb"));
  if (!file && errno == ENOENT) throw InputError(fmt::format("{} does not exist.", path.string()));
  const auto unreadable = [&] {
    return InputError(fmt::format("{} cannot be read: {}.", path.string(), LastError()));
  };
  if (!file) throw unreadable();

  const auto refuse_beyond_limit = [&](std::uintmax_t size) {
    if (size <= max_bytes) return;
    throw InputError(
        fmt::format("{} is larger than the limit of {} MB.", path.string(), max_bytes >> 20));
  };
  std::error_code no_size;
  if (const std::uintmax_t size = fs::file_size(path, no_size); !no_size) refuse_beyond_limit(size);
  content.clear();
  // In pieces, since a pipe has no size to ask for.
  std::array<char, 1 << 16> piece;
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get())) {
    refuse_beyond_limit(content.size() + count);
    content.append(piece.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw unreadable();
}

std::string StartOfFile(const fs::path& path, std::size_t count) {
  std::error_code unknown;
  if (!fs::is_regular_file(path, unknown)) return {};
  const File file(std::fopen(path.c_str(), "rb"));
  std::string start(count, '\0');
  start.resize(file ? std::fread(start.data(), 1, count, file.get()) : 0);
  return start;
}

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)), partial_(PartialFileFor(path_)) {
  RequireWritable(path_);
  file_ = std::fopen(partial_.c_str(), "wb");
  Check(file_ != nullptr);
}

AtomicFile::~AtomicFile() {
  std::fclose(file_);
  if (!partial_.empty()) std::remove(partial_.c_str());
}

void AtomicFile::Write(std::string_view bytes) {
  Check(bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
}

const fs::path& AtomicFile::Flush() {
  Check(std::fflush(file_) == 0);
  return partial_;
}

void AtomicFile::Commit() {
  Check(std::fflush(file_) == 0 && fsync(fileno(file_)) == 0 &&
        std::rename(partial_.c_str(), path_.c_str()) == 0);
  partial_.clear();
}

void AtomicFile::Check(bool succeeded) const {
  if (succeeded) return;
  throw std::runtime_error(fmt::format("{} cannot be written: {}.", path_.string(), LastError()));
}

void WriteFileAtomically(const fs::path& path, std::string_view content) {
  AtomicFile file(path);
  file.Write(content);
  file.Commit();
}

void LinkOrCopy(const fs::path& from, const fs::path& to) {
  if (fs::exists(to)) return;
  std::error_code no_links;
  fs::create_hard_link(from, to, no_links);
  if (!no_links) return;
  fs::copy_file(from, PartialFileFor(to), fs::copy_options::overwrite_existing);
  fs::rename(PartialFileFor(to), to);
}

fs::path ResolvedPath(const fs::path& path) { return fs::weakly_canonical(fs::absolute(path)); }

void RequireWritable(const fs::path& path) {
  if (!IsProtected(path)) return;
  throw InputError(
      fmt::format("{} is read-only. Choose another place, or make it writable.", path.string()));
}

void PrepareOutputFolder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error || access(path.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{} cannot be used as an output folder: {}.", path.string(),
                                 error ? error.message() : LastError()));
  }
  RequireWritable(path);
}

void PrepareOutputFile(const std::filesystem::path& path) {
  if (!path.has_filename() || is_directory(path)) {
    throw InputError(fmt::format("\"{}\" must name a file, and not a folder.", path.string()));
  }
  PrepareOutputFolder(absolute(path).parent_path());
  RequireWritable(path);
}

}  // namespace stillmap
