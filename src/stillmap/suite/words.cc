#include "stillmap/suite/words.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"

namespace stillmap::suite {

std::string WithVariables(std::string_view text) {
  std::string filled;
  for (std::size_t start = text.find("${"); start != text.npos; start = text.find("${")) {
    const std::size_t end = text.find('}', start);
    if (end == text.npos) throw InputError("a ${ is not closed");
    const std::string name(text.substr(start + 2, end - start - 2));
    const char* const value = std::getenv(name.c_str());
    if (value == nullptr || *value == '\0') {
      throw InputError(fmt::format(
          "the variable {} is not set. Set it, or leave this out with --only", Printable(name)));
    }
    filled.append(text.substr(0, start)).append(value);
    text.remove_prefix(end + 1);
  }
  return filled.append(text);
}

std::vector<std::string> SplitWords(std::string_view text) {
  std::vector<std::string> words;
  bool is_between = true;
  char quote = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quote == 0 && Contains(" \t\r\n", {&c, 1})) {
      is_between = true;
      continue;
    }
    if (is_between) words.emplace_back();
    is_between = false;
    const bool escapes = c == '\\' && i + 1 < text.size() &&
                         (quote == 0 || (quote == '"' && Contains("\"\\", text.substr(i + 1, 1))));
    if (escapes) {
      words.back() += text[++i];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) throw InputError(fmt::format("a {} is not closed", quote));
  return words;
}

std::string WithPlaceholders(std::string_view word,
                             const std::map<std::string, std::string>& values) {
  std::string filled;
  while (!word.empty()) {
    const auto found = std::ranges::find_if(
        values, [&](const auto& entry) { return word.starts_with("{" + entry.first + "}"); });
    const bool is_placeholder = found != values.end();
    filled += is_placeholder ? std::string_view(found->second) : word.substr(0, 1);
    word.remove_prefix(is_placeholder ? found->first.size() + 2 : 1);
  }
  return filled;
}

std::string FolderNameOf(std::string_view text) {
  std::string name;
  for (const unsigned char c : text) {
    const bool is_plain = std::isalnum(c) != 0 || c == '_' || c == '-';
    name += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return name;
}

}  // namespace stillmap::suite
