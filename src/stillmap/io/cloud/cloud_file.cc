#include "stillmap/io/cloud/cloud_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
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

bool TakeWords(std::string_view& text, std::vector<std::string_view>& words) {
  constexpr std::size_t kMaxLineBytes = 1 << 16;
  words.clear();
  if (text.empty()) return false;
  const auto length =
      std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin();
  const std::string_view line = text.substr(0, length);
  if (line.size() > kMaxLineBytes) {
    throw FormatError(fmt::format("a line is longer than the limit of {} bytes", kMaxLineBytes));
  }
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  for (const char* end = line.begin();;) {
    const char* const begin = std::find_if_not(end, line.end(), is_blank);
    if (begin == line.end()) return true;
    end = std::find_if(begin, line.end(), is_blank);
    words.emplace_back(begin, end);
  }
}

std::uint32_t CountOfWord(std::string_view word) {
  if (const std::optional<std::uint32_t> count = NumberIn<std::uint32_t>(word)) return *count;
  throw FormatError(fmt::format("\"{}\" in its header is not a count within the limit of 32 bits",
                                Printable(word)));
}

}  // namespace stillmap
