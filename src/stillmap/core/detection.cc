#include "stillmap/core/detection.h"

#include <algorithm>
#include <bit>

namespace stillmap {

bool IsPrintableName(std::string_view name) {
  if (name.empty() || name.size() > kMaxNameBytes) return false;
  int owed = 0;  // The bytes that the last character of UTF-8 still needs.
  for (const unsigned char byte : name) {
    const int high_bits = std::countl_one(byte);
    if (byte < ' ' || byte == 127 || high_bits > 4 || (high_bits == 1) != (owed > 0)) return false;
    owed = std::max(high_bits == 1 ? owed - 1 : high_bits - 1, 0);
  }
  return owed == 0;
}

}  // namespace stillmap
