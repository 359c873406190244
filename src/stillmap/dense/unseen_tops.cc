#include "stillmap/dense/unseen_tops.h"

#include <map>

namespace stillmap {
namespace {

constexpr float kLowestTopMetres = 0.25F;
constexpr float kHighestTopMetres = 1.2F;
// A leg is last hit up to one ring below its end.
constexpr float kTopAboveHitMetres = 0.1F;
constexpr float kClearAboveLegMetres = 0.35F;
constexpr float kScatterMetres = 0.1F;
constexpr float kMaxSpanMetres = 2.2F;
// Lines of this half width between four legs cover a table, and its overhang.
constexpr float kHalfWidthMetres = 0.25F;
constexpr float kLegSpacingMetres = 0.2F;
constexpr float kThinnestTopMetres = 0.02F;
// Of the sparsest sensors.
constexpr float kRingGapRadians = 0.035F;

// One end of a leg for each small cube, by the cube's place in x, y and z.
using LegEnds = std::map<std::array<int, 3>, Eigen::Vector3i>;

int VoxelsIn(float metres, const Blocks<Space>& voxels) {
  return static_cast<int>(std::lround(metres / voxels.voxel_metres()));
}

// Whether the space above is empty. A wall has gaps between rings too, but nothing is seen in them.
bool IsEndOfLeg(const Blocks<Space>& voxels, const Eigen::Vector3i& voxel) {
  const int height = std::max(VoxelsIn(kClearAboveLegMetres, voxels), 1);
  if (voxels.At(voxel + height * Eigen::Vector3i::UnitZ()) != Space::kSeenEmpty) return false;
  // The points of an upright edge scatter over neighbouring columns.
  const int radius = VoxelsIn(kScatterMetres, voxels);
  const int side = 2 * radius + 1;
  for (int k = 0; k < side * side * height; ++k) {
    const Eigen::Vector3i offset(k % side - radius, k / side % side - radius, 1 + k / side / side);
    if (voxels.At(voxel + offset) == Space::kOccupied) return false;
  }
  return true;
}

LegEnds FindLegEnds(const Blocks<Space>& voxels, std::span<const Ground> grounds) {
  LegEnds ends;
  for (int index = 0; index < voxels.size(); ++index) {
    for (int i = 0; i < kBlockVoxels; ++i) {
      if (voxels.block(index)[i] != Space::kOccupied) continue;
      const Eigen::Vector3i voxel = kBlockSide * voxels.place(index) + VoxelInBlock(i);
      const Eigen::Vector3f centre = voxels.CentreOf(voxel);
      const float height = grounds[index].HeightOf(centre);
      if (height < kLowestTopMetres || height > kHighestTopMetres) continue;
      if (!IsEndOfLeg(voxels, voxel)) continue;
      const Eigen::Array3i cube = (centre / kLegSpacingMetres).array().floor().cast<int>();
      ends.try_emplace({cube.x(), cube.y(), voxel.z()}, voxel);
    }
  }
  return ends;
}

// The middle lines of the tops that the legs could carry.
Blocks<bool> SpanLegs(const LegEnds& ends, const Blocks<Space>& voxels) {
  constexpr int kReachCubes = static_cast<int>(kMaxSpanMetres / kLegSpacingMetres) + 1;
  const int rise = VoxelsIn(kTopAboveHitMetres, voxels);
  Blocks<bool> lines(voxels.voxel_metres());
  const auto join = [&](const Eigen::Vector3i& from, const Eigen::Vector3i& to) {
    const Eigen::Vector3f way(to.x() - from.x(), to.y() - from.y(), 0);
    const float length = way.norm() * voxels.voxel_metres();
    if (length > kMaxSpanMetres || std::abs(to.z() - from.z()) > rise) return;
    const int steps = static_cast<int>(length / kHalfWidthMetres) + 1;
    for (int step = 0; step <= steps; ++step) {
      Eigen::Vector3i voxel = from + (way * step / steps).array().round().cast<int>().matrix();
      voxel.z() = std::max(from.z(), to.z());
      lines.Add(voxel) = true;
    }
  };
  for (const auto& [cube, from] : ends) {
    for (int x = cube[0]; x <= cube[0] + kReachCubes; ++x) {
      const auto end = ends.lower_bound({x, cube[1] + kReachCubes + 1, INT_MIN});
      for (auto to = ends.lower_bound({x, cube[1] - kReachCubes, INT_MIN}); to != end; ++to) {
        join(from, to->second);
      }
    }
  }
  return lines;
}

Blocks<bool> Widen(const Blocks<bool>& lines, const Blocks<Space>& voxels) {
  const int radius = VoxelsIn(kHalfWidthMetres, voxels);
  const int rise = VoxelsIn(kTopAboveHitMetres, voxels);
  const int side = 2 * radius + 1;
  Blocks<bool> tops(voxels.voxel_metres());
  for (int index = 0; index < lines.size(); ++index) {
    for (int i = 0; i < kBlockVoxels; ++i) {
      if (!lines.block(index)[i]) continue;
      const Eigen::Vector3i middle = kBlockSide * lines.place(index) + VoxelInBlock(i);
      for (int k = 0; k < side * side * (rise + 1); ++k) {
        const Eigen::Vector3i offset(k % side - radius, k / side % side - radius, k / side / side);
        if (offset.head<2>().squaredNorm() <= radius * radius) tops.Add(middle + offset) = true;
      }
    }
  }
  return tops;
}

// The elevations, in the sensor's frame, at which a thin top at each point was seen past.
std::vector<Eigen::AlignedBox1f> ElevationsOf(std::span<const Eigen::Vector3f> points,
                                              std::span<const PlacedRanges> scans, float margin) {
  std::vector<Eigen::AlignedBox1f> spans(points.size());
  std::vector<Verdict> verdicts;
  for (const PlacedRanges& scan : scans) {
    const Pose floor_from_sensor = scan.floor_from_submap * scan.ranges->viewpoint;
    const Eigen::Vector3f sensor = floor_from_sensor.translation.cast<float>();
    if ((points.front() - sensor).norm() > scan.reach_metres) continue;
    const Eigen::Vector3f axis = floor_from_sensor.rotation.col(2).cast<float>();
    scan.ranges->Judge(points, scan.floor_from_submap.Inverse(), margin, verdicts);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (verdicts[i] != Verdict::kSeenThrough) continue;
      const Eigen::Vector3f offset = points[i] - sensor;
      for (const float side : {-kThinnestTopMetres / 2, kThinnestTopMetres / 2}) {
        spans[i].extend(Eigen::Vector<float, 1>((axis.dot(offset) + side) / offset.norm()));
      }
    }
  }
  return spans;
}

}  // namespace

void DoubtUnseenTops(std::span<const PlacedRanges> scans, std::span<const Ground> grounds,
                     Blocks<Space>& voxels) {
  const Blocks<bool> tops = Widen(SpanLegs(FindLegEnds(voxels, grounds), voxels), voxels);
  for (int index = 0; index < tops.size(); ++index) {
    const int known = voxels.IndexOf(tops.place(index));
    if (known < 0) continue;
    std::vector<Eigen::Vector3f> centres;
    std::vector<Space*> spaces;
    for (int i = 0; i < kBlockVoxels; ++i) {
      Space& space = voxels.block(known)[i];
      if (!tops.block(index)[i] || space != Space::kSeenEmpty) continue;
      centres.push_back(voxels.CentreOf(kBlockSide * tops.place(index) + VoxelInBlock(i)));
      spaces.push_back(&space);
    }
    if (centres.empty()) continue;
    const auto elevations = ElevationsOf(centres, scans, voxels.voxel_metres() / 2);
    for (std::size_t i = 0; i < spaces.size(); ++i) {
      if (elevations[i].sizes().x() < kRingGapRadians) *spaces[i] = Space::kSuspect;
    }
  }
}

}  // namespace stillmap
