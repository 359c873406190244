#include "stillmap/visual/tracking/ransac_weights.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

constexpr double kCubeMetres = 0.4;
constexpr std::uint32_t kTableSize = 4093;

// Two cubes that collide merely share a weight.
std::uint32_t CubeOf(const Eigen::Vector3d& point) {
  std::uint32_t hash = 0;
  for (const double coordinate : point) {
    hash = hash * 2654435761U + static_cast<std::uint32_t>(std::llround(coordinate / kCubeMetres));
  }
  return hash % kTableSize;
}

}  // namespace

void WeighByExtent(std::span<Correspondence> correspondences) {
  std::array<std::uint16_t, kTableSize> counts{};
  for (const Correspondence& match : correspondences) ++counts[CubeOf(match.point_in_world)];
  for (Correspondence& match : correspondences) {
    // Far points fix the position too poorly to rule alone.
    const double depth = std::min<double>(1 / match.observation.value.z(), kRoomMetres);
    match.ransac_weight *= depth * depth / counts[CubeOf(match.point_in_world)];
  }
}

}  // namespace stillmap
