#include "stillmap/io/cloud/words.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"

#include "stillmap/core/number_text.h"

namespace stillmap {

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
