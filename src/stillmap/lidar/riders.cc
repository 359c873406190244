#include "stillmap/lidar/riders.h"

#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/witnesses.h"

namespace stillmap::lidar {

void Riders::Learn(std::span<const Eigen::Vector3f> seen, std::span<const Eigen::Vector3f> placed,
                   const RangeImage& ranges, float voxel_metres) {
  constexpr double kLeastShiftVoxels = 0.8;
  if (!last_.centimetres.empty()) {
    const Vector6d step = StepBetween(last_.viewpoint, ranges.viewpoint);
    if (ShiftInVoxels(step, voxel_metres) < kLeastShiftVoxels) return;
    Age(voxel_metres);
    Vote(seen, placed, ranges, kMarginVoxels * voxel_metres);
  }
  last_ = ranges;
}

void Riders::Age(float voxel_metres) {
  constexpr float kCellVoxels = 2;
  for (auto cell = cells_.begin(); cell != cells_.end();) {
    cell = --cell.value() > 0 ? std::next(cell) : cells_.erase(cell);
  }
  if (cells_.empty() || std::abs(std::log2(cells_per_metre_ * kCellVoxels * voxel_metres)) > 0.5F) {
    cells_.clear();
    cells_per_metre_ = 1 / (kCellVoxels * voxel_metres);
  }
}

void Riders::Vote(std::span<const Eigen::Vector3f> seen, std::span<const Eigen::Vector3f> placed,
                  const RangeImage& ranges, float margin) {
  // Only the parts that face the way of travel give themselves away each time.
  constexpr int kLifetime = 4;
  const Pose then_from_now = last_.viewpoint * ranges.viewpoint.Inverse();
  std::vector<Verdict> carried;
  std::vector<Verdict> entered;
  std::vector<Verdict> left;
  last_.Judge(placed, then_from_now, margin, carried);
  last_.Judge(placed, {}, margin, entered);
  ranges.Judge(placed, then_from_now, margin, left);
  VoxelTable<std::uint32_t> votes;
  const auto key_of = [&](std::size_t i) { return KeyOf(VoxelOf(cells_per_metre_ * seen[i])); };
  for (std::size_t i = 0; i < seen.size(); ++i) {
    const bool rides = carried[i] == Verdict::kThere &&
                       (entered[i] == Verdict::kSeenThrough || left[i] == Verdict::kSeenThrough);
    if (rides) votes[key_of(i)] += 3;
  }
  // So a third of a cell's points must ride. Few cells have any, which keeps the table small.
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (const auto cell = votes.find(key_of(i)); cell != votes.end()) --cell.value();
  }
  for (const auto& [key, vote] : votes) {
    if (vote > 1) cells_[key] = kLifetime;
  }
  // The outermost rings have no beam to see through them, so they go with the rings beside them.
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (carried[i] != Verdict::kThere || left[i] != Verdict::kUnseen) continue;
    const Eigen::Array3i cell = VoxelOf(cells_per_metre_ * seen[i]);
    const auto inner = votes.find(KeyOf(cell - Eigen::Array3i(0, 0, seen[i].z() > 0 ? 1 : -1)));
    if (inner != votes.end() && inner->second > 1) cells_[KeyOf(cell)] = kLifetime;
  }
}

}  // namespace stillmap::lidar
