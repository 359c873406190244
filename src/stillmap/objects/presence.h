#pragma once

#include <cstdint>

#include "stillmap/objects/surface_patch.h"
#include "stillmap/vision/relief.h"

namespace stillmap {

// What a frame's depth says of an object that was not detected in it.
enum class Presence : std::uint8_t {
  kUnseen,   // Out of view, or hidden.
  kUnclear,  // In view, but depth would be the same without it, or is missing.
  kThere,
  kGone,
};

// The surface is in the camera's frame. `grid` is the relief's.
Presence JudgePresence(const SurfacePatch& surface, const Grid& grid, const Relief& relief);

}  // namespace stillmap
