#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// A zlib stream (RFC 1950 and 1951) that codes each byte by itself. A camera's noise leaves no
// repeats worth seeking, and libdeflate cannot be told not to (bench/parts_bench.cc).
std::string PackWithoutRepeats(std::string_view bytes);

}  // namespace stillmap
