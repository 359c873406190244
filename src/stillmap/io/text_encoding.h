#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// Removes a byte-order mark, converts UTF-16 and UTF-32 of either byte order, and turns no-break
// spaces and typographic minus signs into plain ones. Other bytes pass unchanged.
std::string ToUtf8(std::string bytes);

// Whether the bytes begin as UTF-16 or UTF-32 does, or with a byte-order mark.
bool HasEncodingMark(std::string_view bytes);

}  // namespace stillmap
