#include "stillmap/lidar/surfel_map.h"

#include <bit>
#include <utility>

namespace stillmap::lidar {
namespace {

// Beyond it, old points fade.
constexpr float kMaxCellWeight = 200;
constexpr float kThinVoxels = 0.25F;
constexpr float kSideOfBlockVoxels = 2;

// Those bits of a block that lie from `low` to `high` along an axis, which may reach beyond it.
std::uint64_t SlabOf(int axis, int low, int high) {
  // The bits below 0, 1, 2, 3 and 4.
  constexpr std::array<std::array<std::uint64_t, 5>, 3> kBelow = {
      {{0, 0x1111111111111111, 0x3333333333333333, 0x7777777777777777, UINT64_MAX},
       {0, 0x000F000F000F000F, 0x00FF00FF00FF00FF, 0x0FFF0FFF0FFF0FFF, UINT64_MAX},
       {0, 0x000000000000FFFF, 0x00000000FFFFFFFF, 0x0000FFFFFFFFFFFF, UINT64_MAX}}};
  return kBelow[axis][std::min(high + 1, 4)] & ~kBelow[axis][std::max(low, 0)];
}

template <typename Block, typename Visit>
void ForEachBit(const Block& block, std::uint64_t wanted, const Visit& visit) {
  for (std::uint64_t bits = block.filled & wanted; bits != 0; bits &= bits - 1) {
    visit(block.voxels[std::countr_zero(bits)]);
  }
}

Eigen::Array3i BlockOf(const Eigen::Array3i& voxel) {
  return {voxel.x() >> 2, voxel.y() >> 2, voxel.z() >> 2};
}

}  // namespace

void SurfelMap::Reset(float voxel_metres) {
  voxel_ = voxel_metres;
  per_metre_ = 1 / voxel_metres;
  table_.clear();
  blocks_.clear();
  stale_blocks_.clear();
  means_.clear();
  cells_.clear();
  shapes_.clear();
}

SurfelMap::CellId SurfelMap::NewCell(int block) {
  means_.emplace_back(Eigen::Vector4f::Zero());
  cells_.push_back({block});
  return static_cast<CellId>(cells_.size()) - 1;
}

SurfelMap::CellId SurfelMap::Add(const Eigen::Vector3f& point, float weight) {
  const Eigen::Array3i voxel = VoxelOf(per_metre_ * point);
  const auto [entry, is_new] =
      table_.try_emplace(KeyOf(BlockOf(voxel)), static_cast<int>(blocks_.size()));
  const int index = entry->second;
  if (is_new) blocks_.push_back({.cell = NewCell(index)});
  Block& block = blocks_[index];
  const int slot = (voxel.x() & 3) | (voxel.y() & 3) << 2 | (voxel.z() & 3) << 4;
  if ((block.filled >> slot & 1) == 0) {
    block.filled |= std::uint64_t{1} << slot;
    block.voxels[slot] = NewCell(index);
    if (!std::exchange(block.is_stale, true)) stale_blocks_.push_back(index);
  }
  Eigen::Vector4f& mean = means_[block.voxels[slot]];
  const float total = std::min(mean.w() + weight, kMaxCellWeight);
  mean += weight / total * (Eigen::Vector4f(point.x(), point.y(), point.z(), 0) - mean);
  mean.w() = total;
  return block.voxels[slot];
}

void SurfelMap::Add(std::span<const Eigen::Vector3f> points, float weight) {
  for (const Eigen::Vector3f& point : points) Add(point, weight);
  ++generation_;
}

void SurfelMap::Settle() {
  const float flat_sigma = 2 * LeastSigmaOf(voxel_);
  for (const int index : stale_blocks_) {
    Block& block = blocks_[index];
    Eigen::Vector4f sum = Eigen::Vector4f::Zero();
    Scatter scatter(MeanOf(block.voxels[std::countr_zero(block.filled)]));
    ForEachBit(block, UINT64_MAX, [&](CellId id) {
      sum += means_[id];
      scatter.Add(means_[id]);
    });
    means_[block.cell] << sum.head<3>() / std::popcount(block.filled), sum.w();
    block.shape = scatter.Fit(kSideOfBlockVoxels * voxel_, voxel_);
    block.is_flat =
        block.shape.kind == VoxelShape::Kind::kPlane && block.shape.along < flat_sigma * flat_sigma;
    block.is_stale = false;
  }
  stale_blocks_.clear();
}

const SurfelMap::Block* SurfelMap::BlockAt(const Eigen::Array3i& place) const {
  const auto entry = table_.find(KeyOf(place));
  return entry == table_.end() ? nullptr : &blocks_[entry->second];
}

template <typename Visit>
void SurfelMap::ForEachVoxel(const Eigen::Array3i& low, int side, const Visit& visit) const {
  const Eigen::Array3i first = BlockOf(low);
  const Eigen::Array3i last = BlockOf(low + (side - 1));
  const auto slab = [&](int axis, int place) {
    const int from = low[axis] - kBlockVoxels * place;
    return SlabOf(axis, from, from + side - 1);
  };
  for (int z = first.z(); z <= last.z(); ++z) {
    for (int y = first.y(); y <= last.y(); ++y) {
      for (int x = first.x(); x <= last.x(); ++x) {
        const Block* const block = BlockAt({x, y, z});
        if (block != nullptr) ForEachBit(*block, slab(0, x) & slab(1, y) & slab(2, z), visit);
      }
    }
  }
}

template <typename Visit>
void SurfelMap::ForEachBlock(const Eigen::Array3i& low, int side, const Visit& visit) const {
  for (int z = 0; z < side; ++z) {
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        if (const Block* const block = BlockAt(low + Eigen::Array3i(x, y, z))) visit(*block);
      }
    }
  }
}

std::optional<SurfelMap::CellId> SurfelMap::Nearest(const Eigen::Vector3f& point,
                                                    Reach reach) const {
  // A float that is not negative sorts as its bits do, so one minimum finds both with no branch.
  std::uint64_t least = UINT64_MAX;
  const auto consider = [&](CellId id) {
    const auto distance = std::bit_cast<std::uint32_t>((MeanOf(id) - point).squaredNorm());
    least = std::min(least, std::uint64_t{distance} << 32 | static_cast<std::uint32_t>(id));
  };
  const auto consider_block = [&](const Block& block) { consider(block.cell); };
  const Eigen::Vector3f in_voxels = per_metre_ * point;
  if (reach == Reach::kBlocks) {
    ForEachBlock(BlockOf(VoxelOf(in_voxels)) - 1, 3, consider_block);
  } else {
    ForEachVoxel(VoxelOf(in_voxels.array() - 0.5F), 2, consider);
  }
  if (reach == Reach::kWide && least == UINT64_MAX) {
    ForEachBlock(VoxelOf(in_voxels.array() / kBlockVoxels - 0.5F), 2,
                 [&](const Block& block) { ForEachBit(block, UINT64_MAX, consider); });
  }
  if (least == UINT64_MAX) return std::nullopt;
  return static_cast<CellId>(least & UINT32_MAX);
}

const VoxelShape* SurfelMap::FlatShapeOf(CellId id) const {
  const Block& block = blocks_[cells_[id].block];
  return block.is_flat ? &block.shape : nullptr;
}

const VoxelShape* SurfelMap::KnownShapeOf(CellId id) const {
  const Block& block = blocks_[cells_[id].block];
  if (block.is_flat || block.cell == id) return &block.shape;
  if (cells_[id].known < 0) return nullptr;
  const auto& [shape, weight, generation] = shapes_[cells_[id].known];
  const bool has_settled = shape.kind != VoxelShape::Kind::kNone && means_[id].w() < 2 * weight;
  return has_settled || generation == generation_ ? &shape : nullptr;
}

void SurfelMap::Remember(CellId id, const VoxelShape& shape) {
  int& known = cells_[id].known;
  if (known < 0) {
    known = static_cast<int>(shapes_.size());
    shapes_.emplace_back();
  }
  shapes_[known] = {shape, means_[id].w(), generation_};
}

VoxelShape SurfelMap::MeasureShape(CellId id) const {
  const Eigen::Vector3f point = MeanOf(id);
  Scatter near(point);
  ForEachVoxel(VoxelOf(per_metre_ * point) - 1, 3, [&](CellId other) { near.Add(means_[other]); });
  VoxelShape shape = near.Fit(voxel_, voxel_);
  if (shape.IsSurface()) return shape;
  // Between sparse rings, a floor or a wall shows only from further around.
  Scatter wide(point);
  ForEachBlock(VoxelOf(per_metre_ / kBlockVoxels * point.array() - 0.5F), 2,
               [&](const Block& block) {
                 ForEachBit(block, UINT64_MAX, [&](CellId other) { wide.Add(means_[other]); });
               });
  VoxelShape around = wide.Fit(1.5F * kSideOfBlockVoxels * voxel_, voxel_);
  const bool is_thin = around.kind == VoxelShape::Kind::kPlane &&
                       around.along < kThinVoxels * kThinVoxels * voxel_ * voxel_;
  return is_thin ? around : shape;
}

}  // namespace stillmap::lidar
