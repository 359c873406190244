#include "stillmap/objects/object_names.h"

#include "stillmap/core/detection.h"

#include "stillmap/core/number_text.h"

namespace stillmap {

void NameByClass(MapObject& object, std::span<const MapObject> all) {
  constexpr std::size_t kRoomForNumber = 12;
  std::string stem = object.class_name().substr(0, kMaxNameBytes - kRoomForNumber);
  // The cut may have split a character.
  while (!stem.empty() && !IsPrintableName(stem)) stem.pop_back();
  stem += '_';
  std::ranges::replace(stem, ' ', '_');
  if (object.is_named_by_user || object.name.starts_with(stem)) return;
  unsigned highest = 0;
  for (const MapObject& other : all) {
    if (!other.name.starts_with(stem)) continue;
    std::string_view rest = std::string_view(other.name).substr(stem.size());
    highest = std::max(highest, TakeNumber<unsigned>(rest).value_or(0));
  }
  object.name = stem + std::to_string(std::uint64_t{highest} + 1);
}

}  // namespace stillmap
