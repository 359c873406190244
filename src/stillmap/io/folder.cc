#include "stillmap/io/folder.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "stillmap/core/text.h"

namespace stillmap {

namespace fs = std::filesystem;

bool HasExtension(const fs::path& path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, Lowered(path.extension().string())) > 0;
}

std::string SortingKey(std::string_view name) {
  constexpr std::size_t kDigits = 24;
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of("0123456789", i), name.size());
    if (end == i) {
      key += name[i++];
      continue;
    }
    const bool is_fraction =
        i > 1 && name[i - 1] == '.' && std::isdigit(static_cast<unsigned char>(name[i - 2])) != 0;
    const std::string_view digits = name.substr(i, end - i);
    key += is_fraction ? std::string(digits) : fmt::format("{:0>{}}", digits, kDigits);
    i = end;
  }
  return key;
}

std::vector<fs::path> FilesIn(const fs::path& folder,
                              std::initializer_list<std::string_view> extensions) {
  std::vector<std::pair<std::string, fs::path>> found;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    const fs::path& path = entry.path();
    if (HasExtension(path, extensions) && !path.filename().string().starts_with('.')) {
      found.emplace_back(SortingKey(path.stem().string()), path);
    }
  }
  std::ranges::sort(found);
  std::vector<fs::path> paths;
  paths.reserve(found.size());
  for (auto& [key, path] : found) paths.push_back(std::move(path));
  return paths;
}

std::vector<fs::path> ImagesIn(const fs::path& folder) {
  return FilesIn(folder, {".png", ".jpg", ".jpeg"});
}

fs::path FindEntry(const fs::path& folder, std::initializer_list<std::string_view> names) {
  // By rank, and then by spelling, so that the order of the listing does not matter.
  std::pair<const std::string_view*, fs::path> best{names.end(), {}};
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    const auto* const name = std::ranges::find(names, Lowered(entry.path().filename().string()));
    if (name != names.end()) best = std::min(best, {name, entry.path()});
  }
  return best.second;
}

}  // namespace stillmap
