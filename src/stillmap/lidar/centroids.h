#pragma once

#include <span>
#include <vector>

#include "stillmap/lidar/voxel_keys.h"

namespace stillmap::lidar {

// Averages the points that share a key, and keeps the order in which keys first came.
template <typename Key>
class Centroids {
 public:
  struct Sum {
    Eigen::Vector3f point;
    float count;
    float intensity;
    float extra;  // Whatever else is to be averaged.

    Eigen::Vector3f Mean() const { return point / count; }
  };

  void Clear() {
    table_.clear();
    sums_.clear();
  }

  void Add(Key key, const Eigen::Vector3f& point, float intensity, float extra = 0) {
    // More would add nothing but rounding errors.
    constexpr float kMaxCount = 1000;
    const auto [entry, is_new] = table_.try_emplace(key, static_cast<int>(sums_.size()));
    if (is_new) {
      sums_.push_back({point, 1, intensity, extra});
    } else if (Sum& sum = sums_[entry->second]; sum.count < kMaxCount) {
      sum = {sum.point + point, sum.count + 1, sum.intensity + intensity, sum.extra + extra};
    }
  }

  std::span<const Sum> sums() const { return sums_; }

 private:
  VoxelTable<Key> table_;
  std::vector<Sum> sums_;
};

}  // namespace stillmap::lidar
