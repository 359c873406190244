#include "stillmap/io/cloud/cloud_file.h"

#include <fmt/core.h>

#include "stillmap/io/bytes.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/text_encoding.h"

namespace stillmap {

bool IsCloudFile(const std::filesystem::path& path) {
  return HasExtension(path, {".pcd", ".ply", ".bin"}) && !std::filesystem::is_directory(path);
}

std::vector<std::filesystem::path> CloudFilesIn(const std::filesystem::path& folder) {
  return FilesIn(folder, {".pcd", ".ply", ".bin"});
}

Cloud ReadCloud(const std::filesystem::path& path) {
  std::string bytes;
  ReadFile(path, kMaxCloudFileBytes, bytes);
  const char* format = "a KITTI scan";
  try {
    if (HasExtension(path, {".bin"})) return ParseKittiScan(bytes);
    const bool is_ply = HasExtension(path, {".ply"});
    format = is_ply ? "PLY" : "PCD";
    // Only text that was saved by an editor has a mark, and binary data must stay as it is.
    if (HasEncodingMark(bytes)) bytes = ToUtf8(std::move(bytes));
    return is_ply ? ParsePly(bytes) : ParsePcd(bytes);
  } catch (const FormatError& error) {
    throw InputError(
        fmt::format("{} cannot be read as {}: {}.", path.string(), format, error.what()));
  }
}

Cloud ParseKittiScan(std::string_view bytes) {
  constexpr std::size_t kPointBytes = 4 * sizeof(float);
  if (bytes.size() % kPointBytes != 0) {
    throw FormatError("its size is no multiple of 16 bytes, for x, y, z and intensity");
  }
  std::vector<PointField> fields;
  for (const char* name : {"x", "y", "z", "intensity"}) {
    fields.push_back({name, {}, fields.size() * sizeof(float), kPointBytes});
  }
  return CloudOfBytes(fields, bytes, bytes.size() / kPointBytes);
}

}  // namespace stillmap
