#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace stillmap {

inline constexpr int kBlockSide = 8;
inline constexpr int kBlockVoxels = kBlockSide * kBlockSide * kBlockSide;

inline Eigen::Vector3i VoxelInBlock(int index) { return {index & 7, index >> 3 & 7, index >> 6}; }
inline Eigen::Vector3i BlockOf(const Eigen::Vector3i& voxel) {
  return {voxel.x() >> 3, voxel.y() >> 3, voxel.z() >> 3};
}

// A sparse grid of voxels, in cubic blocks that keep the order in which they were added.
template <typename Voxel>
class Blocks {
 public:
  using Block = std::array<Voxel, kBlockVoxels>;

  explicit Blocks(float voxel_metres) : voxel_metres_(voxel_metres) {}

  float voxel_metres() const { return voxel_metres_; }
  int size() const { return static_cast<int>(places_.size()); }
  const Eigen::Vector3i& place(int index) const { return places_[index]; }
  Block& block(int index) { return blocks_[index]; }
  const Block& block(int index) const { return blocks_[index]; }

  Eigen::Vector3i VoxelAt(const Eigen::Vector3f& point) const {
    constexpr float kMaxIndex = 1 << 22;
    return (point.array() / voxel_metres_)
        .floor()
        .min(kMaxIndex)
        .max(-kMaxIndex)
        .template cast<int>();
  }
  Eigen::Vector3f CentreOf(const Eigen::Vector3i& voxel) const {
    return (voxel.cast<float>().array() + 0.5F) * voxel_metres_;
  }

  // Blocks are first all named, which is cheap, and then allocated.
  void Name(const Eigen::Vector3i& place) {
    if (indices_.try_emplace(KeyOf(place), size()).second) places_.push_back(place);
  }
  void Allocate() { blocks_.resize(places_.size()); }
  // Makes the voxel's block, if there is none.
  Voxel& Add(const Eigen::Vector3i& voxel) {
    Name(BlockOf(voxel));
    Allocate();
    return blocks_[IndexOf(BlockOf(voxel))][OffsetOf(voxel)];
  }

  // -1 if there is no such block.
  int IndexOf(const Eigen::Vector3i& place) const {
    const auto entry = indices_.find(KeyOf(place));
    return entry == indices_.end() ? -1 : entry->second;
  }
  static int OffsetOf(const Eigen::Vector3i& voxel) {
    return (voxel.x() & 7) | (voxel.y() & 7) << 3 | (voxel.z() & 7) << 6;
  }
  Voxel At(const Eigen::Vector3i& voxel) const {
    const int index = IndexOf(BlockOf(voxel));
    return index < 0 ? Voxel{} : blocks_[index][OffsetOf(voxel)];
  }

 private:
  static std::uint64_t KeyOf(const Eigen::Vector3i& place) {
    const auto bits = [](int value) { return static_cast<std::uint64_t>(value) & 0x1FFFFF; };
    return bits(place.x()) | bits(place.y()) << 21 | bits(place.z()) << 42;
  }

  float voxel_metres_;
  std::unordered_map<std::uint64_t, int> indices_;
  std::vector<Eigen::Vector3i> places_;
  std::vector<Block> blocks_;
};

}  // namespace stillmap
