#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// One frame, with a checksum.
std::string CompressWithZstd(std::string_view plain);

}  // namespace stillmap
