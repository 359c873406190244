#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace stillmap {

// Of ASCII letters alone, in any locale.
inline std::string Lowered(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

// For text from a file that goes into a message, since a terminal would obey control characters.
inline std::string Printable(std::string_view text, std::size_t max_bytes = 40) {
  std::string shown(text.substr(0, max_bytes));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

inline bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace stillmap
