#pragma once

#include <string>

namespace stillmap {

// Removes a byte-order mark, converts UTF-16 and UTF-32 of either byte order, and turns no-break
// spaces and typographic minus signs into plain ones. Other bytes pass unchanged.
std::string ToUtf8(std::string bytes);

}  // namespace stillmap
