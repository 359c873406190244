#pragma once

#include "stillmap/core/measurements.h"
#include "stillmap/lidar/probes.h"

namespace stillmap::lidar {

// A scan with about one point for each voxel. Points are in the sensor's frame at their own times.
struct ThinScan {
  Time stamp{};
  Time start{};
  float duration = 0;  // In seconds. 0 if the points have no times.
  float voxel_metres = 0;
  float weak_intensity = 0;  // Returns under it are never averaged with others.
  std::vector<Eigen::Vector3f> points{};
  std::vector<float> seconds{};
  std::vector<float> intensities{};
  std::vector<int> owners{};    // For each measured point. -1 if it is too near or too far.
  std::vector<Probe> probes{};  // In order of time.
};

class Thinner {
 public:
  // Without `uses_times`, all points count as taken in the middle of the sweep.
  void Thin(const LidarScan& scan, Time stamp, float voxel_metres, bool uses_times, ThinScan& thin);

  // Of the last scan.
  const SurfelMap& surfels() const { return surfels_; }

 private:
  struct Sum {
    Eigen::Vector4f point_and_count;
    float intensity;
    float seconds;
  };
  struct RecentVoxel {
    std::uint32_t key = 0;
    int sum = -1;
  };

  int Add(std::uint32_t key, const LidarPoint& point);

  // Beams that share a voxel come close together, so a cache that forgets does as well as a table,
  // and is faster.
  std::vector<RecentVoxel> recent_;
  std::vector<Sum> sums_;
  SurfelMap surfels_;
};

}  // namespace stillmap::lidar
