#pragma once

#include <filesystem>

#include "stillmap/io/file_descriptor.h"

namespace stillmap {

// The sole right to replace a file, until this is destroyed or its process dies. Replacing gives
// the file a new inode, so the lock is on a hidden file beside it.
class FileLock {
 public:
  // Throws InputError if another holds it, or if the file or its folder is write-protected.
  explicit FileLock(const std::filesystem::path& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  std::filesystem::path lock_path_;
  FileDescriptor descriptor_{-1};
};

}  // namespace stillmap
