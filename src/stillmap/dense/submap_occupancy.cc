#include "stillmap/dense/submap_occupancy.h"

#include "stillmap/core/quantile.h"
#include "stillmap/dense/unseen_tops.h"

namespace stillmap {
namespace {

// In the submap's own voxels. Further out, rings lie too far apart for a map.
constexpr float kOccupiedReachVoxels = 96;
constexpr float kFreeReachVoxels = 64;
constexpr float kFreeAboveSensorVoxels = 8;
constexpr float kOnGroundMetres = 0.05F;
// Lower than a seat.
constexpr float kClearOverGroundMetres = 0.35F;

class SubmapOccupancy {
 public:
  explicit SubmapOccupancy(float voxel_metres) : voxels_(voxel_metres) {}

  void AddFreeSpace(const Submap& submap, const Pose& floor_from_submap) {
    const Eigen::Vector3f sensor =
        (floor_from_submap * submap.ranges.viewpoint).translation.cast<float>();
    const float reach = kFreeReachVoxels * submap.voxel_metres;
    const float above = kFreeAboveSensorVoxels * submap.voxel_metres;
    const float below = std::min(std::max(submap.ground.origin_height, 0.F) + above / 2, reach);
    const Eigen::Vector3i low =
        BlockOf(voxels_.VoxelAt(sensor - Eigen::Vector3f(reach, reach, below)));
    const Eigen::Vector3i high =
        BlockOf(voxels_.VoxelAt(sensor + Eigen::Vector3f(reach, reach, above)));
    const Pose submap_from_floor = floor_from_submap.Inverse();
    for (int z = low.z(); z <= high.z(); ++z) {
      for (int y = low.y(); y <= high.y(); ++y) {
        for (int x = low.x(); x <= high.x(); ++x) {
          AddFreeBlock({x, y, z}, submap, submap_from_floor);
        }
      }
    }
  }

  void AddPoints(const Submap& submap, const Pose& floor_from_submap) {
    for (const SubmapPoint& stored : submap.points) {
      const Eigen::Vector3f point = submap.PositionOf(stored);
      if (point.norm() > kOccupiedReachVoxels * submap.voxel_metres) continue;
      const Eigen::Vector3f place = (floor_from_submap * point.cast<double>()).cast<float>();
      if (stored.credit == SubmapPoint::kOnThinTop) tops_.emplace_back(place, submap.voxel_metres);
      if (!stored.IsStill()) continue;
      const Eigen::Vector3i voxel = voxels_.VoxelAt(place);
      Claim(BlockOf(voxel), submap, floor_from_submap)[voxels_.OffsetOf(voxel)] = Space::kOccupied;
      if (submap.ground.was_seen && std::abs(submap.ground.HeightOf(point)) < kOnGroundMetres) {
        AddSpaceOverGround(place, submap, floor_from_submap);
      }
    }
  }

  OccupancyMap Finish(std::span<const PlacedRanges> scans) {
    DoubtUnseenTops(scans, grounds_, voxels_);
    for (const auto& [place, width] : tops_) {
      ForEachOver(place, width, 0, [&](const auto& voxel) {
        const int index = voxels_.IndexOf(BlockOf(voxel));
        if (index < 0) return;
        Space& space = voxels_.block(index)[voxels_.OffsetOf(voxel)];
        if (space != Space::kOccupied) space = Space::kSuspect;
      });
    }
    return {std::move(voxels_), std::move(grounds_)};
  }

 private:
  // Roads rise and fall, so each block takes the ground of the nearest submap that reaches it.
  Blocks<Space>::Block& Claim(const Eigen::Vector3i& place, const Submap& submap,
                              const Pose& floor_from_submap) {
    voxels_.Name(place);
    voxels_.Allocate();
    grounds_.resize(voxels_.size());
    distances_.resize(voxels_.size(), INFINITY);
    const int index = voxels_.IndexOf(place);
    const Eigen::Vector3f offset =
        voxels_.CentreOf(kBlockSide * place) - floor_from_submap.translation.cast<float>();
    if (submap.ground.was_seen && offset.norm() < distances_[index]) {
      distances_[index] = offset.norm();
      grounds_[index] = submap.ground.In(floor_from_submap);
    }
    return voxels_.block(index);
  }

  // A submap keeps the ranges of one scan, which is blind to low things nearby. Its other scans
  // would have hit one that stood where they found the ground.
  void AddSpaceOverGround(const Eigen::Vector3f& place, const Submap& submap,
                          const Pose& floor_from_submap) {
    ForEachOver(place, submap.voxel_metres, kClearOverGroundMetres, [&](const auto& voxel) {
      Space& space = Claim(BlockOf(voxel), submap, floor_from_submap)[voxels_.OffsetOf(voxel)];
      if (space == Space::kUnknown) space = Space::kNoReturn;
    });
  }

  template <typename Visit>
  void ForEachOver(const Eigen::Vector3f& place, float width, float height, const Visit& visit) {
    const Eigen::Vector3i low = voxels_.VoxelAt(place - Eigen::Vector3f(width, width, 0) / 2);
    const Eigen::Vector3i high =
        voxels_.VoxelAt(place + Eigen::Vector3f(width / 2, width / 2, height));
    for (int z = low.z(); z <= high.z(); ++z) {
      for (int y = low.y(); y <= high.y(); ++y) {
        for (int x = low.x(); x <= high.x(); ++x) visit(Eigen::Vector3i(x, y, z));
      }
    }
  }

  void AddFreeBlock(const Eigen::Vector3i& place, const Submap& submap,
                    const Pose& submap_from_floor) {
    std::array<Eigen::Vector3f, kBlockVoxels> centres;
    for (int i = 0; i < kBlockVoxels; ++i) {
      centres[i] = voxels_.CentreOf(kBlockSide * place + VoxelInBlock(i));
    }
    submap.ranges.Judge(centres, submap_from_floor, voxels_.voxel_metres() / 2, verdicts_);
    if (std::ranges::count(verdicts_, Verdict::kSeenThrough) == 0) return;
    Blocks<Space>::Block& block = Claim(place, submap, submap_from_floor.Inverse());
    for (int i = 0; i < kBlockVoxels; ++i) {
      if (verdicts_[i] == Verdict::kSeenThrough && block[i] != Space::kOccupied) {
        block[i] = Space::kSeenEmpty;
      }
    }
  }

  Blocks<Space> voxels_;
  std::vector<std::pair<Eigen::Vector3f, float>> tops_;  // Points, and their widths.
  std::vector<Ground> grounds_;
  std::vector<float> distances_;
  std::vector<Verdict> verdicts_;
};

}  // namespace

OccupancyMap OccupancyOfSubmaps(const Map& map, const SubmapGrounds& grounds,
                                const Pose& floor_from_world) {
  std::vector<float> spacings;
  float extent = 0;
  for (const auto& [id, ground] : grounds) {
    const float voxel = map.submaps.at(id)->voxel_metres;
    const Pose floor_from_submap = floor_from_world * map.graph.PoseOf(id).Inverse();
    spacings.push_back(voxel / 2);
    extent =
        std::max(extent, static_cast<float>(floor_from_submap.translation.cwiseAbs().maxCoeff()) +
                             2 * kOccupiedReachVoxels * voxel);
  }
  SubmapOccupancy occupancy(OccupancyMap::VoxelFor(extent, 0.75F * Median(std::move(spacings))));
  std::vector<PlacedRanges> scans;
  for (const auto& [id, ground] : grounds) {
    Submap submap = *map.submaps.at(id);
    submap.ground = ground;
    const Pose floor_from_submap = floor_from_world * map.graph.PoseOf(id).Inverse();
    occupancy.AddFreeSpace(submap, floor_from_submap);
    occupancy.AddPoints(submap, floor_from_submap);
    scans.push_back({&map.submaps.at(id)->ranges, floor_from_submap,
                     2 * kFreeReachVoxels * submap.voxel_metres});
  }
  return occupancy.Finish(scans);
}

}  // namespace stillmap
