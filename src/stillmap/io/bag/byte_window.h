#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace stillmap {

// Shows any stretch of a file, however large that is, or of bytes in memory.
class ByteWindow {
 public:
  // Throws InputError, here and where the file cannot be read.
  static ByteWindow OfFile(const std::filesystem::path& path) { return ByteWindow(path); }
  static ByteWindow OfMemory(std::string_view bytes) { return ByteWindow(bytes); }
  ByteWindow(const ByteWindow&) = delete;
  ByteWindow& operator=(const ByteWindow&) = delete;
  ~ByteWindow();

  std::uint64_t size() const { return size_; }

  // Shorter at the end. It is valid until the next call.
  std::string_view At(std::uint64_t offset, std::uint64_t count);
  // For a file: the same without a second copy.
  void Copy(std::uint64_t offset, std::uint64_t count, std::string& bytes) const;

 private:
  explicit ByteWindow(const std::filesystem::path& path);
  explicit ByteWindow(std::string_view bytes) : size_(bytes.size()), shown_(bytes) {}

  std::string name_;
  int file_ = -1;
  std::uint64_t size_ = 0;
  std::string buffer_;
  std::uint64_t shown_offset_ = 0;
  std::string_view shown_;
};

}  // namespace stillmap
