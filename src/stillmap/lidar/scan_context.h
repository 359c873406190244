#pragma once

#include <span>
#include <vector>

#include "stillmap/lidar/options.h"
#include "stillmap/map/submap.h"

// Scan Context++ (Kim et al., 2021), and its Gaussian forms (Rollo, 2025).
namespace stillmap::lidar {

// Heights above the ground, in the bins of a polar grid around a place.
struct ScanContext {
  static constexpr int kRings = 20;
  static constexpr int kSectors = 60;

  // Each sector is scaled to length 1, or is empty.
  Eigen::Matrix<float, kRings, kSectors> sectors;
  Eigen::Vector<float, kRings> ring_key;  // Each ring's mean, which no turn changes.
  Eigen::Vector2f centre;                 // In the level frame of the points.
};

// `points` are in a frame with z up and the ground at 0.
ScanContext Describe(std::span<const Eigen::Vector3f> points, DescriptorKind descriptor,
                     float range_metres, const Eigen::Vector2f& centre = Eigen::Vector2f::Zero());

// The same, and as from places to each side, as a later visit may pass in another lane.
std::vector<ScanContext> DescribeAround(std::span<const Eigen::Vector3f> points,
                                        DescriptorKind descriptor, float range_metres);

// Only descriptors of one range can be compared, so ranges double from 10 m. This is the one for a
// submap's voxel, and the next best.
std::array<float, 2> ContextRangesFor(float voxel_metres);

// Few enough of a submap's still points, in its level frame.
std::vector<Eigen::Vector3f> LevelPointsOf(const Submap& submap);

struct Resemblance {
  float similarity = 0;    // Up to 1.
  Pose stored_from_query;  // Between their level frames.
};

// At the best turn of the best of the query's descriptors.
Resemblance Compare(std::span<const ScanContext> query, const ScanContext& stored);

// The indices of up to `count` whose ring keys are nearest to any of the query's.
std::vector<std::size_t> NearestByRingKey(std::span<const ScanContext> query,
                                          std::span<const ScanContext* const> stored,
                                          std::size_t count);

}  // namespace stillmap::lidar
