#include <fmt/core.h>

#include <map>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/cloud/cloud_file.h"

namespace stillmap {
namespace {

constexpr int kMaxPlyHeaderLines = 1000;

struct PlyProperty {
  std::string_view name;
  FieldType type;
  std::size_t count_bytes = 0;  // Of a list's length; 0 for a single value.
};

struct PlyElement {
  std::string_view name;
  std::uint32_t count = 0;
  std::vector<PlyProperty> properties{};
};

struct PlyHeader {
  std::string_view format;
  std::vector<PlyElement> elements;
};

FieldType PlyTypeOf(std::string_view word) {
  using enum FieldType::Kind;
  static const std::map<std::string_view, FieldType> types = {
      {"char", {kSigned, 1}},     {"int8", {kSigned, 1}},     {"uchar", {kUnsigned, 1}},
      {"uint8", {kUnsigned, 1}},  {"short", {kSigned, 2}},    {"int16", {kSigned, 2}},
      {"ushort", {kUnsigned, 2}}, {"uint16", {kUnsigned, 2}}, {"int", {kSigned, 4}},
      {"int32", {kSigned, 4}},    {"uint", {kUnsigned, 4}},   {"uint32", {kUnsigned, 4}},
      {"int64", {kSigned, 8}},    {"uint64", {kUnsigned, 8}}, {"float", {kReal, 4}},
      {"float32", {kReal, 4}},    {"double", {kReal, 8}},     {"float64", {kReal, 8}}};
  const auto type = types.find(word);
  if (type == types.end()) {
    throw FormatError(fmt::format("the type \"{}\" is unknown", Printable(word)));
  }
  return type->second;
}

PlyHeader TakePlyHeader(std::string_view& bytes) {
  std::vector<std::string_view> words;
  if (!bytes.starts_with("ply")) throw FormatError("it does not begin with \"ply\"");
  PlyHeader header;
  for (int line = 0; line < kMaxPlyHeaderLines && TakeWords(bytes, words); ++line) {
    if (words.empty()) continue;
    if (words[0] == "end_header") return header;
    if (words[0] == "format" && words.size() > 1) header.format = words[1];
    if (words[0] == "element") {
      if (words.size() != 3) throw FormatError("an element is not a name and a count");
      header.elements.push_back({words[1], CountOfWord(words[2])});
    }
    if (words[0] != "property") continue;
    const bool is_list = words.size() == 5 && words[1] == "list";
    if (header.elements.empty() || (!is_list && words.size() != 3)) {
      throw FormatError("a property is out of place, or is not a type and a name");
    }
    header.elements.back().properties.push_back(
        {words.back(), PlyTypeOf(words[words.size() - 2]), is_list ? PlyTypeOf(words[2]).size : 0});
  }
  throw FormatError("its header has no end");
}

void SkipTextElement(const PlyElement& element, std::string_view& text) {
  std::vector<std::string_view> words;
  for (std::uint32_t left = element.count; left > 0 && TakeWords(text, words);) {
    if (!words.empty()) --left;
  }
}

void SkipBinaryElement(const PlyElement& element, bool is_big_endian, std::string_view& bytes) {
  ByteCursor cursor(bytes, is_big_endian);
  for (std::uint32_t i = 0; i < element.count; ++i) {
    for (const auto& [name, type, count_bytes] : element.properties) {
      std::uint64_t count = 1;
      if (count_bytes == 1) count = cursor.Take<std::uint8_t>();
      if (count_bytes == 2) count = cursor.Take<std::uint16_t>();
      if (count_bytes > 2) count = cursor.Take<std::uint32_t>();
      cursor.TakeBytes(count * type.size);
    }
  }
  bytes = cursor.rest();
}

std::vector<PointField> FieldsOf(const PlyElement& vertices, bool in_words) {
  std::vector<PointField> fields;
  std::size_t row = 0;
  for (const auto& [name, type, count_bytes] : vertices.properties) {
    if (count_bytes > 0) throw FormatError("its vertices hold lists");
    fields.push_back({std::string(name), type, row});
    row += in_words ? 1 : type.size;
  }
  for (PointField& field : fields) field.stride = row;
  return fields;
}

}  // namespace

Cloud ParsePly(std::string_view bytes) {
  const auto [format, elements] = TakePlyHeader(bytes);
  const bool is_text = format == "ascii";
  const bool is_big_endian = format == "binary_big_endian";
  if (!is_text && !is_big_endian && format != "binary_little_endian") {
    throw FormatError("its format is not ascii, binary_little_endian or binary_big_endian");
  }
  for (const PlyElement& element : elements) {
    if (element.name == "vertex") {
      const std::vector<PointField> fields = FieldsOf(element, is_text);
      return is_text ? CloudOfText(fields, bytes, element.count, fields.size())
                     : CloudOfBytes(fields, bytes, element.count, is_big_endian);
    }
    if (element.properties.empty()) continue;
    if (is_text) {
      SkipTextElement(element, bytes);
    } else {
      SkipBinaryElement(element, is_big_endian, bytes);
    }
  }
  throw FormatError("it has no vertices");
}

}  // namespace stillmap
