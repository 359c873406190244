#include "stillmap/io/set_aside.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <fstream>

#include "stillmap/io/file.h"

namespace stillmap {

namespace fs = std::filesystem;

std::string StampOf(const fs::path& path) {
  struct stat file{};
  if (stat(path.c_str(), &file) != 0) return {};
  return fmt::format("{}:{}:{}.{:09}", file.st_ino, file.st_size, file.st_mtim.tv_sec,
                     file.st_mtim.tv_nsec);
}

bool HaveSameBytes(const fs::path& a, const fs::path& b) {
  if (!fs::is_regular_file(a) || !fs::is_regular_file(b) || fs::file_size(a) != fs::file_size(b)) {
    return false;
  }
  std::ifstream first(a, std::ios::binary);
  std::ifstream second(b, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  return first && second && std::equal(Bytes(first), Bytes(), Bytes(second), Bytes());
}

std::vector<fs::path> NumberedFolders(const fs::path& parent) {
  constexpr std::size_t kMaxDigits = 9;
  std::vector<fs::path> folders;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(parent, missing)) {
    const std::string name = entry.path().filename();
    if (name.size() <= kMaxDigits && name.find_first_not_of("0123456789") == std::string::npos) {
      folders.push_back(entry.path());
    }
  }
  std::ranges::sort(folders, {}, [](const fs::path& one) { return std::stoi(one.filename()); });
  return folders;
}

fs::path MakeNumberedFolder(const fs::path& parent) {
  PrepareOutputFolder(parent);
  const std::vector<fs::path> taken = NumberedFolders(parent);
  int number = taken.empty() ? 1 : std::stoi(taken.back().filename()) + 1;
  while (!fs::create_directory(parent / std::to_string(number))) ++number;
  return parent / std::to_string(number);
}

std::string SetAside(const fs::path& path, const fs::path& successor) {
  if (!fs::is_regular_file(path) || fs::is_empty(path) || HaveSameBytes(path, successor)) return {};
  const fs::path parent = path.parent_path() / kEarlierFolder;
  fs::path kept;
  for (const fs::path& folder : NumberedFolders(parent)) {
    if (HaveSameBytes(path, folder / path.filename())) kept = folder / path.filename();
  }
  if (kept.empty()) {
    kept = MakeNumberedFolder(parent) / path.filename();
    LinkOrCopy(path, kept);
  }
  return fmt::format("the earlier {} is kept as {}.", path.filename().string(), kept.string());
}

std::string WriteKeepingEarlier(const fs::path& path, std::string_view content) {
  AtomicFile file(path);
  file.Write(content);
  std::string message = SetAside(path, file.Flush());
  file.Commit();
  return message;
}

}  // namespace stillmap
