#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace stillmap {

std::string Base64(std::string_view bytes);

// One page that needs no network, of files in report/page by their stems, and of data in JSON.
std::string AssemblePage(std::string_view markup, std::initializer_list<std::string_view> scripts,
                         std::string_view json);

}  // namespace stillmap
