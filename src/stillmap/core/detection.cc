#include "stillmap/core/detection.h"

#include <algorithm>

namespace stillmap {

bool IsPrintableName(std::string_view name) {
  return !name.empty() && name.size() <= kMaxNameBytes &&
         std::ranges::none_of(name, [](unsigned char c) { return c < ' ' || c == 127; });
}

}  // namespace stillmap
