#pragma once

#include <span>

#include "stillmap/dense/blocks.h"
#include "stillmap/dense/scan.h"

namespace stillmap {

struct SurfaceVoxel {
  static constexpr std::int16_t kUnseen = INT16_MIN;

  std::int16_t distance = kUnseen;  // To the surface, in thousandths of a voxel. Negative inside.
  Rgb colour{};
  std::uint8_t unrest = 0;  // The share of its sightings that were in motion, up to 255.
  // How far scans that faced it squarely disagree on its distance, in fifths of a millimetre from 1
  // up, as it would be at 2 m. 0 if too few did.
  std::uint8_t wobble = 0;
  std::uint8_t sightings = 0;  // Still ones, up to 255.
};

using SurfaceVolume = Blocks<SurfaceVoxel>;

// Averages the scans' still surfaces into signed distances, and carves away whatever any of them
// saw through. Where visits disagree, the last decides. Voxels are 3 cm, or as much larger as the
// limit on memory needs.
SurfaceVolume Fuse(std::span<const Scan> scans, int threads);

}  // namespace stillmap
