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

  // Read in pieces, since a pipe has no size to ask for.
  content.clear();
  std::array<char, 1 << 16> piece;
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get())) {
    if (content.size() + count > max_bytes) {
      throw InputError(
          fmt::format("{} is larger than the limit of {} MB.", path.string(), max_bytes >> 20));
    }
    content.append(piece.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw unreadable();
}

void WriteFileAtomically(const fs::path& path, std::string_view content) {
  const fs::path partial =
      path.parent_path() / fmt::format(".{}.{}.partial", path.filename().string(), getpid());
  const File file(std::fopen(partial.c_str(), "wb"));
  if (file && std::fwrite(content.data(), 1, content.size(), file.get()) == content.size() &&
      std::fflush(file.get()) == 0 && fsync(fileno(file.get())) == 0 &&
      std::rename(partial.c_str(), path.c_str()) == 0) {
    return;
  }
  const std::string cause = LastError();
  std::remove(partial.c_str());
  throw std::runtime_error(fmt::format("{} cannot be written: {}.", path.string(), cause));
}

void PrepareOutputFolder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error || access(path.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{} cannot be used as an output folder: {}.", path.string(),
                                 error ? error.message() : LastError()));
  }
}

}  // namespace stillmap
