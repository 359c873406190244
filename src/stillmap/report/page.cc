#include "stillmap/report/page.h"

#include <map>

namespace stillmap {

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
