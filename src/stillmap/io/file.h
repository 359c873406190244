#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace stillmap {

// Replaces `content` with the file's bytes. Throws InputError if the file cannot be read or holds
// more than `max_bytes`.
void ReadFile(const std::filesystem::path& path, std::size_t max_bytes, std::string& content);

// At most `count` bytes. Empty if it is not a regular file that can be read.
std::string StartOfFile(const std::filesystem::path& path, std::size_t count);

// Written piece by piece, it takes the place of any file of that name only once it is whole.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void Write(std::string_view bytes);
  void Commit();

 private:
  void Check(bool succeeded) const;

  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::FILE* file_;
};

// Afterwards the file holds all of `content`, or, on an exception, what it held before.
void WriteFileAtomically(const std::filesystem::path& path, std::string_view content);

// Makes the folder and its parents. Throws InputError if files cannot be written there.
void PrepareOutputFolder(const std::filesystem::path& path);
// Likewise for a file's folder. The path itself must not be a folder.
void PrepareOutputFile(const std::filesystem::path& path);

}  // namespace stillmap
