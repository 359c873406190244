#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <vector>

namespace stillmap::places {

// Cubic voxels with their distances from obstacles. With one layer it is a floor plan.
class FreeSpace {
 public:
  // x runs fastest, then y. Beyond the sides all is taken, and so it is above and below unless
  // there is one layer.
  FreeSpace(const Eigen::Vector3f& first_centre, float voxel_metres, const Eigen::Array3i& size,
            const std::vector<bool>& is_free);

  int count() const { return size_.prod(); }
  // To the nearest voxel that is taken, in metres, and at most 25 voxels.
  float Clearance(int voxel) const { return clearances_[voxel]; }
  Eigen::Vector3f CentreOf(int voxel) const {
    return first_centre_ + voxel_metres_ * CoordinatesOf(voxel).cast<float>().matrix();
  }
  // -1 outside.
  int Beside(int voxel, const Eigen::Array3i& step) const {
    return IndexOf(CoordinatesOf(voxel) + step);
  }
  // Whether the straight way between two voxels is free.
  bool Sees(int from, int to) const;

 private:
  Eigen::Array3i CoordinatesOf(int voxel) const {
    return {voxel % size_.x(), voxel / size_.x() % size_.y(), voxel / (size_.x() * size_.y())};
  }
  int IndexOf(const Eigen::Array3i& at) const {
    return (at >= 0 && at < size_).all() ? (at.z() * size_.y() + at.y()) * size_.x() + at.x() : -1;
  }

  Eigen::Vector3f first_centre_;
  float voxel_metres_;
  Eigen::Array3i size_;
  std::vector<float> clearances_;
};

// The 27 voxels of a cube around one, which is the 14th.
inline constexpr int kCubeVoxels = 27;
inline constexpr int kCubeMiddle = 13;
inline Eigen::Array3i StepTo(int in_cube) {
  return {in_cube % 3 - 1, in_cube / 3 % 3 - 1, in_cube / 9 - 1};
}

}  // namespace stillmap::places
