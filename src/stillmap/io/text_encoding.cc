#include "stillmap/io/text_encoding.h"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <cstdint>
#include <utility>

namespace stillmap {
namespace {

// Null if the bytes begin with no byte-order mark.
const char* MarkedEncodingOf(std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  return ucnv_detectUnicodeSignature(bytes.data(), static_cast<int>(bytes.size()), nullptr,
                                     &status);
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

bool HasEncodingMark(std::string_view bytes) { return MarkedEncodingOf(bytes) != nullptr; }

std::string ToUtf8(std::string bytes) {
  if (const char* encoding = MarkedEncodingOf(bytes)) {
    const icu::UnicodeString text(bytes.data(), static_cast<int>(bytes.size()), encoding);
    bytes.clear();
    text.toUTF8String(bytes);
  }
  ReplaceAll(bytes, "\uFEFF", "");
  ReplaceAll(bytes, "\u00A0", " ");
  ReplaceAll(bytes, "\u2212", "-");
  return bytes;
}

}  // namespace stillmap
