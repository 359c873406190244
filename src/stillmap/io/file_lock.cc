#include "stillmap/io/file_lock.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"

namespace stillmap {
namespace {

bool IsStillNamed(const FileDescriptor& file, const std::filesystem::path& path) {
  struct stat opened{};
  struct stat named{};
  return fstat(file.get(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

FileLock::FileLock(const std::filesystem::path& path) {
  const std::filesystem::path target = ResolvedPath(path);
  RequireWritable(path);
  RequireWritable(target.parent_path());
  lock_path_ = target.parent_path() / fmt::format(".{}.lock", target.filename().string());
  // The last holder may remove the lock's file between our opening and our locking it.
  do {
    // NFS locks only what is open for writing, but the file may be another user's.
    const bool is_foreign = access(lock_path_.c_str(), W_OK) != 0 && errno == EACCES;
    descriptor_ = OpenDescriptor(lock_path_, (is_foreign ? O_RDONLY : O_RDWR) | O_CREAT);
    if (!descriptor_.TryToLock()) {
      throw InputError(
          fmt::format("{} is being written by another run. Wait until that has ended, or work on "
                      "a copy.",
                      path.string()));
    }
  } while (!IsStillNamed(descriptor_, lock_path_));
}

FileLock::~FileLock() { unlink(lock_path_.c_str()); }

}  // namespace stillmap
