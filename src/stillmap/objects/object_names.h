#pragma once

#include <span>

#include "stillmap/map/map_object.h"

namespace stillmap {

// Gives a stable object a name such as potted_plant_2, unless its own is the user's or still fits
// its class. The number is the next after the highest in use.
void NameByClass(MapObject& object, std::span<const MapObject> all);

}  // namespace stillmap
