#pragma once

#include "stillmap/imaging/range_image.h"
#include "stillmap/lidar/voxel_keys.h"

namespace stillmap::lidar {

// What travels with the sensor: the robot's own body, its trailer, a vehicle that keeps pace. It
// keeps its place in the scans, although one scan sees through where another had it.
class Riders {
 public:
  // `seen` are a scan's points in the sensor's frame, and `placed` are the same in that of
  // `ranges`. Nothing changes until the sensor has moved on from the scan that it last learnt from.
  void Learn(std::span<const Eigen::Vector3f> seen, std::span<const Eigen::Vector3f> placed,
             const RangeImage& ranges, float voxel_metres);
  // For the frame of the next scan to learn from.
  void Move(const Pose& new_from_old) { last_.viewpoint = new_from_old * last_.viewpoint; }
  // What has been learnt still holds.
  void BeginTrack() { last_ = {}; }

  bool Hold(const Eigen::Vector3f& seen) const {
    return !cells_.empty() && cells_.contains(KeyOf(VoxelOf(cells_per_metre_ * seen)));
  }

 private:
  void Age(float voxel_metres);
  void Vote(std::span<const Eigen::Vector3f> seen, std::span<const Eigen::Vector3f> placed,
            const RangeImage& ranges, float margin);

  RangeImage last_;
  float cells_per_metre_ = 1;
  VoxelTable<std::uint32_t> cells_;  // In the sensor's frame, with how many more scans they last.
};

}  // namespace stillmap::lidar
