#include "stillmap/report/page.h"

#include <cstdint>
#include <map>

namespace stillmap {

std::string Base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < count; ++k) {
      bits |= static_cast<std::uint8_t>(bytes[i + k]) << (16 - 8 * k);
    }
    for (std::size_t k = 0; k < 4; ++k) {
      text.push_back(k <= count ? kDigits[bits >> (18 - 6 * k) & 63] : '=');
    }
  }
  return text;
}

std::string AssemblePage(std::string_view markup, std::initializer_list<std::string_view> scripts,
                         std::string_view json) {
  const std::map<std::string_view, std::string_view> parts = {
#include "page.inc"
  };
  // Without "<", no text of the user's can end the element that holds it.
  std::string data;
  for (const char c : json) {
    if (c == '<') {
      data += "\\u003c";
    } else {
      data += c;
    }
  }
  std::string code;
  for (const std::string_view name : scripts) code += parts.at(name);

  // The data goes in last, so that nothing in it is taken for a marker.
  std::string page(parts.at("frame"));
  for (const auto& [marker, text] :
       {std::pair<std::string_view, std::string_view>("/*STYLE*/", parts.at("style")),
        {"<!--BODY-->\n", parts.at(markup)},
        {"/*SCRIPTS*/", code},
        {"/*DATA*/", data}}) {
    page.replace(page.find(marker), marker.size(), text);
  }
  return page;
}

}  // namespace stillmap
