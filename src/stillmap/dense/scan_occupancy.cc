#include "stillmap/dense/scan_occupancy.h"

#include <bitset>

#include "stillmap/core/parallel.h"
#include "stillmap/core/quantile.h"
#include "stillmap/imaging/occupancy_odds.h"

namespace stillmap {
namespace {

constexpr int kRaySpacing = 4;
// Thin things are never quite still in the flow.
constexpr int kMaxMotionOfHit = 127;
// Around a ghost's surface, in voxels. It sways, and its outline is not fused.
constexpr int kGhostReach = 3;

float ExtentOf(std::span<const Scan> scans) {
  float extent = 0;
  for (const Scan& scan : scans) {
    extent = std::max(extent, scan.origin().cwiseAbs().maxCoeff() + 2 * Scan::kMaxRangeMetres);
  }
  return extent;
}

// How far the sensor is known to measure.
float RangeOf(std::span<const Scan> scans) {
  constexpr float kSureShare = 0.98F;
  std::vector<float> farthest(scans.size());
  std::ranges::transform(scans, farthest.begin(), &Scan::farthest);
  return kSureShare * Quantile(std::move(farthest), 0.9);
}

class ScanOccupancy {
 public:
  ScanOccupancy(std::span<const Scan> scans, float range_metres)
      : scans_(scans),
        range_metres_(range_metres),
        voxels_(OccupancyMap::VoxelFor(ExtentOf(scans))) {}

  OccupancyMap Build(const FusedPoints& fused, int threads) {
    for (const Scan& scan : scans_) NameBlocksInView(scan);
    for (int i = 0; i < std::ssize(scans_); ++i) CollectHits(i);
    for (const Eigen::Vector3f& point : fused.still) voxels_.Name(BlockOf(voxels_.VoxelAt(point)));
    voxels_.Allocate();
    hits_.resize(voxels_.size());
    ForEachInParallel(voxels_.size(), threads, [&] {
      return [&](std::size_t index) { JudgeBlock(static_cast<int>(index)); };
    });
    for (const Eigen::Vector3f& point : fused.on_ghosts) DoubtAround(voxels_.VoxelAt(point));
    for (const Eigen::Vector3f& point : fused.still) {
      *Find(voxels_.VoxelAt(point)) = Space::kOccupied;
    }
    std::vector<Ground> grounds(voxels_.size());
    return {std::move(voxels_), std::move(grounds)};
  }

 private:
  // The voxels of a block that one scan has returns in.
  struct Hits {
    int scan;
    std::bitset<kBlockVoxels> voxels;
  };

  Space* Find(const Eigen::Vector3i& voxel) {
    const int index = voxels_.IndexOf(BlockOf(voxel));
    return index < 0 ? nullptr : &voxels_.block(index)[Blocks<Space>::OffsetOf(voxel)];
  }

  void NameBlocksInView(const Scan& scan) {
    const RgbdImage& rgbd = scan.rgbd();
    const float step = voxels_.voxel_metres() * kBlockSide / 2;
    for (int y = 1; y < rgbd.height(); y += kRaySpacing) {
      for (int x = 1; x < rgbd.width(); x += kRaySpacing) {
        const float depth = rgbd(x, y).Depth();
        const float end = depth > 0 ? std::min(depth, Scan::kMaxRangeMetres) : range_metres_;
        for (int i = 0; i * step < end; ++i) {
          voxels_.Name(BlockOf(voxels_.VoxelAt(scan.PointOf(y * rgbd.width() + x, i * step))));
        }
      }
    }
  }

  void CollectHits(int scan) {
    const RgbdImage& rgbd = scans_[scan].rgbd();
    for (int cell = 0; cell < rgbd.size(); ++cell) {
      const float depth = rgbd[cell].Depth();
      if (depth == 0 || rgbd[cell].motion > kMaxMotionOfHit || depth > Scan::kMaxRangeMetres) {
        continue;
      }
      const Eigen::Vector3i voxel = voxels_.VoxelAt(scans_[scan].PointOf(cell, depth));
      voxels_.Name(BlockOf(voxel));
      hits_.resize(voxels_.size());
      std::vector<Hits>& own = hits_[voxels_.IndexOf(BlockOf(voxel))];
      if (own.empty() || own.back().scan != scan) own.push_back({scan, {}});
      own.back().voxels.set(Blocks<Space>::OffsetOf(voxel));
    }
  }

  static Space SpaceOf(Odds odds, bool was_hit) {
    if (odds < 0) return was_hit ? Space::kCleared : Space::kSeenEmpty;
    // A scan or two may have caught someone who passed by.
    return odds > 2 * kHit ? Space::kOccupied : Space::kSuspect;
  }

  void JudgeBlock(int index) {
    const float side = voxels_.voxel_metres();
    const Eigen::Vector3i first = kBlockSide * voxels_.place(index);
    const Eigen::Vector3f centre = voxels_.CentreOf(first).array() + 3.5F * side;
    Blocks<Space>::Block& block = voxels_.block(index);
    std::array<Odds, kBlockVoxels> odds{};
    std::bitset<kBlockVoxels> was_hit;
    auto hits = hits_[index].begin();
    for (int scan = 0; scan < std::ssize(scans_); ++scan) {
      std::bitset<kBlockVoxels> is_hit;
      if (hits != hits_[index].end() && hits->scan == scan) is_hit = hits++->voxels;
      was_hit |= is_hit;
      if (is_hit.none() && !scans_[scan].MayShow(centre, kBlockSide * side)) continue;
      for (int i = 0; i < kBlockVoxels; ++i) {
        if (is_hit[i]) {
          odds[i] = Updated(odds[i], kHit);
        } else if (odds[i] != kFreest) {
          const Sight sight = scans_[scan].LookAtVoxel(voxels_.CentreOf(first + VoxelInBlock(i)),
                                                       side, range_metres_);
          if (sight == Sight::kSeenPast) odds[i] = Updated(odds[i], kMiss);
          if (sight == Sight::kNothing) block[i] = Space::kNoReturn;
        }
      }
    }
    for (int i = 0; i < kBlockVoxels; ++i) {
      if (odds[i] != 0) block[i] = SpaceOf(odds[i], was_hit[i]);
    }
  }

  void DoubtAround(const Eigen::Vector3i& centre) {
    for (int z = -kGhostReach; z <= kGhostReach; ++z) {
      for (int y = -kGhostReach; y <= kGhostReach; ++y) {
        for (int x = -kGhostReach; x <= kGhostReach; ++x) {
          Space* const space = Find(centre + Eigen::Vector3i(x, y, z));
          if (space != nullptr && *space == Space::kOccupied) *space = Space::kSuspect;
        }
      }
    }
  }

  std::span<const Scan> scans_;
  float range_metres_;  // Within it, no return means that nothing is there.
  Blocks<Space> voxels_;
  std::vector<std::vector<Hits>> hits_;  // By block, in the order of the scans.
};

}  // namespace

OccupancyMap OccupancyOfScans(std::span<const Scan> scans, const FusedPoints& fused,
                              bool has_depth_camera, int threads) {
  return ScanOccupancy(scans, has_depth_camera ? RangeOf(scans) : 0).Build(fused, threads);
}

}  // namespace stillmap
