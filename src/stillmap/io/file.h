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
// Throws InputError if that is write-protected.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void Write(std::string_view bytes);
  // Where all that was written can be read until Commit.
  const std::filesystem::path& Flush();
  void Commit();

 private:
  void Check(bool succeeded) const;

  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::FILE* file_ = nullptr;
};

// Afterwards the file holds all of `content`, or, on an exception, what it held before.
void WriteFileAtomically(const std::filesystem::path& path, std::string_view content);

// Gives a file a second name, unless that is taken. Where there are hard links, it costs no room.
void LinkOrCopy(const std::filesystem::path& from, const std::filesystem::path& to);

// Absolute and without links, so that two names of one place are equal. It need not exist.
std::filesystem::path ResolvedPath(const std::filesystem::path& path);

// Throws InputError if a file or folder is there that is write-protected, even for root. Renaming
// over a file would succeed all the same.
void RequireWritable(const std::filesystem::path& path);

// Makes the folder and its parents. Throws InputError if files cannot be written there.
void PrepareOutputFolder(const std::filesystem::path& path);
// Likewise for a file's folder. The path itself must be neither a folder nor write-protected.
void PrepareOutputFile(const std::filesystem::path& path);

}  // namespace stillmap
