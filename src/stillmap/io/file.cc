#include "stillmap/io/file.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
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

AtomicFile::AtomicFile(fs::path path)
    : path_(std::move(path)),
      partial_(path_.parent_path() /
               fmt::format(".{}.{}.partial", path_.filename().string(), getpid())),
      file_(std::fopen(partial_.c_str(), "wb")) {
  Check(file_ != nullptr);
}

AtomicFile::~AtomicFile() {
  std::fclose(file_);
  if (!partial_.empty()) std::remove(partial_.c_str());
}

void AtomicFile::Write(std::string_view bytes) {
  Check(bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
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

void PrepareOutputFolder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error || access(path.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{} cannot be used as an output folder: {}.", path.string(),
                                 error ? error.message() : LastError()));
  }
}

void PrepareOutputFile(const std::filesystem::path& path) {
  if (!path.has_filename() || is_directory(path)) {
    throw InputError(fmt::format("\"{}\" must name a file, and not a folder.", path.string()));
  }
  PrepareOutputFolder(absolute(path).parent_path());
}

}  // namespace stillmap
