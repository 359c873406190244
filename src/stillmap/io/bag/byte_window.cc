#include "stillmap/io/bag/byte_window.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

// Enough for many small messages, and little of a large one that is passed over.
constexpr std::uint64_t kWindowBytes = 1 << 15;

[[noreturn]] void FailToRead(const std::string& name, int error) {
  throw InputError(
      fmt::format("{} cannot be read: {}.", name, std::generic_category().message(error)));
}

}  // namespace

ByteWindow::ByteWindow(const std::filesystem::path& path)
    : name_(path.string()), file_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (file_ < 0) FailToRead(name_, errno);
  size_ = std::max<off_t>(lseek(file_, 0, SEEK_END), 0);
}

ByteWindow::~ByteWindow() {
  if (file_ >= 0) close(file_);
}

std::string_view ByteWindow::At(std::uint64_t offset, std::uint64_t count) {
  offset = std::min(offset, size_);
  count = std::min(count, size_ - offset);
  if (offset < shown_offset_ || offset + count > shown_offset_ + shown_.size()) {
    shown_ = {};
    Copy(offset, std::max(count, kWindowBytes), buffer_);
    shown_offset_ = offset;
    shown_ = buffer_;
  }
  return shown_.substr(offset - shown_offset_, count);
}

void ByteWindow::Copy(std::uint64_t offset, std::uint64_t count, std::string& bytes) const {
  bytes.resize(std::min(count, size_ - std::min(offset, size_)));
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t read =
        pread(file_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (read < 0 && errno == EINTR) continue;
    if (read <= 0) FailToRead(name_, read < 0 ? errno : ENODATA);
    done += read;
  }
}

}  // namespace stillmap
