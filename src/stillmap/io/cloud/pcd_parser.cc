#include <fmt/core.h>
#include <lzf.h>

#include <map>
#include <utility>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/cloud/cloud_file.h"

namespace stillmap {
namespace {

constexpr int kMaxPcdHeaderLines = 1000;

class PcdHeader {
 public:
  explicit PcdHeader(std::string_view& bytes) {
    std::vector<std::string_view> words;
    for (int line = 0; !lines_.contains("DATA"); ++line) {
      if (line == kMaxPcdHeaderLines || !TakeWords(bytes, words)) {
        throw FormatError("its header has no DATA line");
      }
      if (words.empty() || words[0].starts_with('#')) continue;
      if (!lines_.try_emplace(words[0], words.begin() + 1, words.end()).second) {
        throw FormatError(fmt::format("its header has two {} lines", Printable(words[0])));
      }
    }
  }

  std::string_view Word(std::string_view key, std::size_t index = 0) const {
    const auto line = lines_.find(key);
    if (line == lines_.end() || index >= line->second.size()) {
      throw FormatError(fmt::format("its {} line is missing or short", key));
    }
    return line->second[index];
  }

  std::uint64_t PointCount() const {
    if (lines_.contains("POINTS")) return CountOfWord(Word("POINTS"));
    return std::uint64_t{CountOfWord(Word("WIDTH"))} * CountOfWord(Word("HEIGHT"));
  }

  // Each field's stride is the room that it takes in a point, and its offset is not yet set.
  std::vector<PointField> Fields(bool in_words) const {
    Word("FIELDS");
    std::vector<PointField> fields;
    for (const std::string_view name : lines_.at("FIELDS")) {
      const std::size_t i = fields.size();
      const std::size_t size = CountOfWord(Word("SIZE", i));
      const std::size_t count = lines_.contains("COUNT") ? CountOfWord(Word("COUNT", i)) : 1;
      const std::size_t kind = std::string_view("IUF").find(Word("TYPE", i));
      if (size > 8) throw FormatError("a field has a SIZE over 8");
      if (kind > 2) throw FormatError("a field has a TYPE other than I, U and F");
      // One without values has no role, whatever its name.
      fields.push_back({std::string(count > 0 ? name : "_"),
                        {static_cast<FieldType::Kind>(kind), size},
                        0,
                        in_words ? count : size * count});
    }
    return fields;
  }

 private:
  std::map<std::string_view, std::vector<std::string_view>> lines_;
};

std::size_t RoomOf(std::span<const PointField> fields) {
  std::size_t room = 0;
  for (const PointField& field : fields) room += field.stride;
  return room;
}

// Compressed files hold all values of one field, and then those of the next.
Cloud ParseCompressedPcd(std::vector<PointField> fields, std::string_view bytes,
                         std::uint64_t count) {
  // Three bytes of LZF stand for 264 at most.
  constexpr std::size_t kMaxLzfRatio = 88;
  ByteCursor cursor(bytes);
  const auto packed_size = cursor.Take<std::uint32_t>();
  const auto size = cursor.Take<std::uint32_t>();
  const std::string_view packed = cursor.TakeBytes(packed_size);
  if (size > kMaxCloudFileBytes) {
    throw FormatError(fmt::format("it claims {} MB, beyond the limit of {} MB", size >> 20,
                                  kMaxCloudFileBytes >> 20));
  }
  // PCL leaves the padding out of the data.
  if (size / count != RoomOf(fields)) {
    std::erase_if(fields, [](const PointField& field) { return field.name == "_"; });
  }
  if (size == 0 || size % count != 0 || size / count != RoomOf(fields) ||
      size > kMaxLzfRatio * packed.size()) {
    throw FormatError(fmt::format("its compressed data does not fit its {} points", count));
  }
  std::string columns(size, '\0');
  if (lzf_decompress(packed.data(), packed_size, columns.data(), size) != size) {
    throw FormatError("its compressed data is damaged");
  }
  std::size_t offset = 0;
  for (PointField& field : fields) {
    field.offset = std::exchange(offset, offset + count * field.stride);
  }
  return CloudOfBytes(fields, columns, count);
}

}  // namespace

Cloud ParsePcd(std::string_view bytes) {
  const PcdHeader header(bytes);
  const std::string_view encoding = header.Word("DATA");
  const std::uint64_t count = header.PointCount();
  std::vector<PointField> fields = header.Fields(encoding == "ascii");
  if (count == 0) return {};
  if (encoding == "binary_compressed") return ParseCompressedPcd(std::move(fields), bytes, count);
  const std::size_t row = RoomOf(fields);
  std::size_t offset = 0;
  for (PointField& field : fields) {
    field.offset = std::exchange(offset, offset + field.stride);
    field.stride = row;
  }
  if (encoding == "binary") return CloudOfBytes(fields, bytes, count);
  if (encoding != "ascii") throw FormatError("its DATA is not ascii, binary or binary_compressed");
  return CloudOfText(fields, bytes, count, row);
}

}  // namespace stillmap
