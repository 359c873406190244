#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace stillmap {

// In any case. The extensions are given in lower case, with their dots.
bool HasExtension(const std::filesystem::path& path,
                  std::initializer_list<std::string_view> extensions);

// Sorts as people do: 9 before 10, but 1.25 before 1.5.
std::string SortingKey(std::string_view name);

// A folder's files with one of these extensions, in numeric order, without the hidden ones.
std::vector<std::filesystem::path> FilesIn(const std::filesystem::path& folder,
                                           std::initializer_list<std::string_view> extensions);
// The PNG and JPEG files.
std::vector<std::filesystem::path> ImagesIn(const std::filesystem::path& folder);

// The first of these names that the folder holds, in any case. Empty if it holds none.
std::filesystem::path FindEntry(const std::filesystem::path& folder,
                                std::initializer_list<std::string_view> names);

}  // namespace stillmap
