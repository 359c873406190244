#pragma once

#include "stillmap/lidar/surfel_map.h"

namespace stillmap::lidar {

// So many bring a rough guess near, and so many align a submap.
inline constexpr std::size_t kProbesOfGuess = 1300;
inline constexpr std::size_t kProbesOfSubmap = 3000;

// A point that is matched, with the surface around it.
struct Probe {
  Eigen::Vector3f point;
  float seconds = 0;
  VoxelShape shape;
  int index = 0;  // Among the points that it was chosen from.
};

// About `count` of the points. Surfaces that face a rare way are favoured, since a street is mostly
// road and fronts, which say nothing of the way along it. `surfels` is filled with all points.
std::vector<Probe> ChooseProbes(std::span<const Eigen::Vector3f> points, float voxel_metres,
                                std::size_t count, SurfelMap& surfels);

// Every nth, so that at most `count` are left.
std::vector<Probe> FewOf(std::span<const Probe> probes, std::size_t count);

}  // namespace stillmap::lidar
