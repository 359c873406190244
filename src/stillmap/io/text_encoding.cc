#include "stillmap/io/text_encoding.h"

#include <iconv.h>

#include <cstdint>
#include <string_view>
#include <utility>

namespace stillmap {
namespace {

using namespace std::string_view_literals;

// Without a mark, UTF-16 shows in the zero byte of its first character.
const char* WideEncodingOf(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

// Leaves bytes that are not in this encoding as they are.
void Convert(const char* encoding, std::string& bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return;
  std::string text(2 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  std::size_t input_left = bytes.size();
  std::size_t output_left = text.size();
  iconv(converter, &input, &input_left, &output, &output_left);
  iconv_close(converter);
  if (input_left != 0) return;
  text.resize(text.size() - output_left);
  bytes = std::move(text);
}

void ReplaceAll(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done != 0) text = result.append(text, done);
}

}  // namespace

bool HasEncodingMark(std::string_view bytes) {
  return WideEncodingOf(bytes) != nullptr || bytes.starts_with("\uFEFF");
}

std::string ToUtf8(std::string bytes) {
  if (const char* encoding = WideEncodingOf(bytes)) Convert(encoding, bytes);
  ReplaceAll(bytes, "\uFEFF", "");
  ReplaceAll(bytes, "\u00A0", " ");
  ReplaceAll(bytes, "\u2212", "-");
  return bytes;
}

}  // namespace stillmap
