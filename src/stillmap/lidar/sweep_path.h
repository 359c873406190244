#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "stillmap/core/pose.h"

namespace stillmap::lidar {

// Where the sensor was while it took a scan. The sweep is cut into even slices, and times are in
// seconds since the scan's start.
class SweepPath {
 public:
  // `poses` are at the slices' borders.
  SweepPath(std::vector<Pose> poses, double begin, double end);
  explicit SweepPath(const Pose& pose = {}) : SweepPath({pose, pose}, 0, 0) {}

  int slices() const { return static_cast<int>(moves_.size()); }
  int SliceAt(float seconds) const { return SliceOf((seconds - begin_) * slices_per_second_); }
  Pose MiddleOf(int slice) const { return PoseBetween(poses_[slice], poses_[slice + 1], 0.5); }
  Pose Middle() const;

  // Deskews a point, and takes it to the frame of the poses.
  Eigen::Vector3f Place(const Eigen::Vector3f& point, float seconds) const {
    const float place = (seconds - begin_) * slices_per_second_;
    const int slice = SliceOf(place);
    const auto& [first, change] = moves_[slice];
    const Transform moved = first + (place - static_cast<float>(slice)) * change;
    return (moved.col(0) * point.x() + moved.col(1) * point.y() + moved.col(2) * point.z() +
            moved.col(3))
        .head<3>();
  }
  std::vector<Eigen::Vector3f> Place(std::span<const Eigen::Vector3f> points,
                                     std::span<const float> seconds) const;

 private:
  using Transform = Eigen::Matrix4f;
  struct Move {
    Transform first;
    Transform change;
  };

  int SliceOf(float place) const { return std::clamp(static_cast<int>(place), 0, slices() - 1); }

  std::vector<Pose> poses_;
  std::vector<Move> moves_;
  float begin_;
  float slices_per_second_;
};

std::vector<Eigen::Vector3f> Moved(std::span<const Eigen::Vector3f> points,
                                   const Pose& new_from_old);

}  // namespace stillmap::lidar
