#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// Decodes what a byte-order mark names, removes such marks, and turns no-break spaces and
// typographic minus signs into plain ones. Other bytes pass unchanged. There must be under 2 GB.
std::string ToUtf8(std::string bytes);

bool HasEncodingMark(std::string_view bytes);

}  // namespace stillmap
