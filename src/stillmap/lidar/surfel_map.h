#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "stillmap/lidar/shape.h"
#include "stillmap/lidar/voxel_keys.h"

namespace stillmap::lidar {

// How far a point may be from the cell that it is paired with.
enum class Reach : std::uint8_t {
  kNear,    // About a voxel.
  kWide,    // The same, or else about a block.
  kBlocks,  // About a block and a half.
};

// Points as their means in voxels, and in blocks of 4x4x4 voxels. Both are cells. The sensor should
// be near the origin, with its rings about level.
class SurfelMap {
 public:
  using CellId = int;
  static constexpr int kBlockVoxels = 4;

  void Reset(float voxel_metres);
  // Returns the point's voxel.
  CellId Add(const Eigen::Vector3f& point, float weight = 1);
  void Add(std::span<const Eigen::Vector3f> points, float weight = 1);
  // Must come between adding points and asking for anything.
  void Settle();

  float voxel_metres() const { return voxel_; }
  std::optional<CellId> Nearest(const Eigen::Vector3f& point, Reach reach) const;
  Eigen::Vector3f MeanOf(CellId id) const { return means_[id].head<3>(); }

  // Of its block, if that is flat throughout.
  const VoxelShape* FlatShapeOf(CellId id) const;
  // Other shapes are costly, and so are remembered. Measuring changes nothing, and suits any
  // thread.
  const VoxelShape* KnownShapeOf(CellId id) const;
  VoxelShape MeasureShape(CellId id) const;
  void Remember(CellId id, const VoxelShape& shape);

 private:
  struct Cell {
    int block = 0;
    int known = -1;
  };
  struct Block {
    std::uint64_t filled = 0;  // A bit for each voxel.
    CellId cell = 0;
    bool is_stale = false;
    bool is_flat = false;
    VoxelShape shape{};
    std::array<CellId, 64> voxels{};
  };
  struct KnownShape {
    VoxelShape shape;
    float weight = 0;
    int generation = 0;
  };

  CellId NewCell(int block);
  const Block* BlockAt(const Eigen::Array3i& place) const;
  template <typename Visit>
  void ForEachVoxel(const Eigen::Array3i& low, int side, const Visit& visit) const;
  template <typename Visit>
  void ForEachBlock(const Eigen::Array3i& low, int side, const Visit& visit) const;

  float voxel_ = 1;
  float per_metre_ = 1;
  VoxelTable<std::uint32_t> table_;
  std::vector<Block> blocks_;
  std::vector<int> stale_blocks_;
  std::vector<Eigen::Vector4f> means_;  // By cell, with the weight last.
  std::vector<Cell> cells_;
  std::vector<KnownShape> shapes_;
  int generation_ = 0;  // Rises with each batch of points.
};

}  // namespace stillmap::lidar
