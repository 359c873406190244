#pragma once

#include <vector>

#include "stillmap/imaging/range_image.h"
#include "stillmap/optim/ground.h"

namespace stillmap {

struct SubmapPoint {
  // The credit of a point that was seen through, but may lie on something thin that stays.
  static constexpr std::int8_t kOnThinTop = INT8_MIN;

  std::array<std::int16_t, 3> steps{};
  std::uint8_t intensity = 0;
  // It rises when another scan finds the point, and falls when one sees through it.
  std::int8_t credit = 0;

  bool IsStill() const { return credit >= 0; }
};

// The scans that a LiDAR took between one keyframe and the next, in the frame of the first.
struct Submap {
  static constexpr float kStepsPerVoxel = 128;

  float voxel_metres = 0;  // As scans were matched. Near points are half as far apart.
  std::vector<SubmapPoint> points{};
  Ground ground{};
  RangeImage ranges{};  // Of the first scan.

  Eigen::Vector3f PositionOf(const SubmapPoint& point) const {
    return voxel_metres / kStepsPerVoxel *
           Eigen::Vector3f(point.steps[0], point.steps[1], point.steps[2]);
  }

  std::vector<Eigen::Vector3f> StillPositions() const {
    std::vector<Eigen::Vector3f> positions;
    positions.reserve(points.size());
    for (const SubmapPoint& point : points) {
      if (point.IsStill()) positions.push_back(PositionOf(point));
    }
    return positions;
  }
};

}  // namespace stillmap
