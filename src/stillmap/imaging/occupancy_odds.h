#pragma once

#include <algorithm>
#include <cstdint>

#include "stillmap/core/camera.h"
#include "stillmap/core/image.h"

// What a depth image says of a voxel, for the dense map and the behaviours' map alike.
namespace stillmap {

// The logarithm of the odds that a cell is occupied, in 32nds. 0 is unknown.
using Odds = std::int8_t;

// OctoMap's probabilities.
inline constexpr Odds kHit = 27;       // 0.7
inline constexpr Odds kMiss = -13;     // 0.4
inline constexpr Odds kFreest = -64;   // 0.12
inline constexpr Odds kFirmest = 111;  // 0.97

constexpr bool IsObstacle(Odds odds) { return odds >= kHit; }

// What has been seen is never unknown again.
constexpr Odds Updated(Odds odds, Odds change) {
  const int sum = std::clamp<int>(odds + change, kFreest, kFirmest);
  return static_cast<Odds>(sum == 0 ? 1 : sum);
}

enum class Sight : std::uint8_t { kOutOfView, kHidden, kNothing, kSeenPast };

// All of the voxel's outline counts, or a ray beneath a table's top would wear that away. Its
// `centre` is in the frame of the camera, which has a pixel for each of the image's.
Sight LookAtVoxel(const Camera& camera, const DepthImage& millimetres,
                  const Eigen::Vector3d& centre, const Eigen::Array3d& sides);

}  // namespace stillmap
