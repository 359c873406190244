#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>
#include <vector>

#include "stillmap/io/cloud/cloud.h"

namespace stillmap {

inline constexpr std::size_t kMaxCloudFileBytes = std::size_t{256} << 20;

// PCD, PLY and KITTI's .bin, by their names.
bool IsCloudFile(const std::filesystem::path& path);
std::vector<std::filesystem::path> CloudFilesIn(const std::filesystem::path& folder);

// Throws InputError.
Cloud ReadCloud(const std::filesystem::path& path);

// These throw FormatError.
Cloud ParsePcd(std::string_view bytes);
Cloud ParsePly(std::string_view bytes);
Cloud ParseKittiScan(std::string_view bytes);

// For the headers of PCD and PLY, which binary data may follow: takes a line from the front of
// `text`, and splits it at blanks. False at the end.
bool TakeWords(std::string_view& text, std::vector<std::string_view>& words);
std::uint32_t CountOfWord(std::string_view word);

}  // namespace stillmap
