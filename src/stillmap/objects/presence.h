#pragma once

#include <cstdint>

#include "stillmap/imaging/rgbd_image.h"
#include "stillmap/objects/surface_patch.h"

namespace stillmap {

// What a frame's depth says of an object that was not detected in it.
enum class Presence : std::uint8_t {
  kUnseen,   // Out of view, or hidden.
  kUnclear,  // In view, but depth would be the same without it, or is missing.
  kThere,
  kGone,
};

// The surface is in the camera's frame. `grid` is the RGB-D image's.
Presence JudgePresence(const SurfacePatch& surface, const Grid& grid, const RgbdImage& rgbd);

}  // namespace stillmap
