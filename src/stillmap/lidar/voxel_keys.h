#pragma once

#include <tsl/robin_map.h>

#include <Eigen/Core>
#include <cstdint>

namespace stillmap::lidar {

// Keys differ in their high bits as much as in their low ones, but tables read only the low.
struct KeyHash {
  std::size_t operator()(std::uint64_t key) const {
    key *= 0x9E3779B97F4A7C15;
    return key >> 32 ^ key >> 48;
  }
};

// From a voxel's key to its place in a list.
template <typename Key>
using VoxelTable = tsl::robin_map<Key, int, KeyHash>;

// Of a point that is given in voxels, and lies within a million of them.
inline Eigen::Array3i VoxelOf(const Eigen::Vector3f& point) {
  const auto floor = [](float value) {
    const int whole = static_cast<int>(value);
    return whole - static_cast<int>(value < static_cast<float>(whole));
  };
  return {floor(point.x()), floor(point.y()), floor(point.z())};
}

// A key of 32 bits repeats after 1024 voxels, and one of 64 after two million. The first has room
// for a `tag` from 0 to 3, which tells apart what shares a voxel.
template <typename Key = std::uint32_t>
Key KeyOf(const Eigen::Array3i& voxel, Key tag = 0) {
  constexpr int kBits = 8 * sizeof(Key) / 3;
  const auto bits = [](int value) { return static_cast<Key>(value) & ((Key{1} << kBits) - 1); };
  return bits(voxel.x()) | bits(voxel.y()) << kBits | bits(voxel.z()) << 2 * kBits |
         tag << 3 * kBits;
}

}  // namespace stillmap::lidar
