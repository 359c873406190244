#pragma once

#include "stillmap/io/database.h"
#include "stillmap/map/map.h"

// A LiDAR's part of the map file. Faults are DatabaseErrors.
namespace stillmap {

// In the place of any that the keyframe has.
void WriteSubmap(KeyframeId keyframe, const Submap& submap, Database& database);

// The columns after the keyframe's id.
std::shared_ptr<const Submap> TakeSubmap(Statement& row);

}  // namespace stillmap
