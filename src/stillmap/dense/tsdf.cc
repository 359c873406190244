#include "stillmap/dense/tsdf.h"

#include <cmath>
#include <utility>

#include "stillmap/core/parallel.h"

namespace stillmap {
namespace {

constexpr float kFinestVoxelMetres = 0.03F;
constexpr int kMaxSurfaceBlocks = 150'000;  // About 600 MB.
constexpr float kBandVoxels = 2.5F;
// Along a ray that grazes a surface, the band reaches no further than this many times its width.
constexpr float kMaxStretch = 4;
constexpr float kSquareCosine = 0.6F;
constexpr float kMinWobbleScans = 3;

bool IsFusable(const RgbdPixel& pixel) {
  return pixel.IsStill() && pixel.Depth() < Scan::kMaxRangeMetres;
}

void NameSurfaceBlocks(const Scan& scan, SurfaceVolume& volume) {
  const float reach = 1.5F * volume.voxel_metres();
  Eigen::Vector3i last_low(1, 1, 1);
  Eigen::Vector3i last_high(0, 0, 0);
  for (int cell = 0; cell < scan.rgbd().size(); ++cell) {
    if (!IsFusable(scan.rgbd()[cell])) continue;
    const Eigen::Array3f point = scan.PointOf(cell, scan.rgbd()[cell].Depth());
    const Eigen::Vector3i low = BlockOf(volume.VoxelAt(point - reach));
    const Eigen::Vector3i high = BlockOf(volume.VoxelAt(point + reach));
    if (low == last_low && high == last_high) continue;
    for (int z = low.z(); z <= high.z(); ++z) {
      for (int y = low.y(); y <= high.y(); ++y) {
        for (int x = low.x(); x <= high.x(); ++x) volume.Name({x, y, z});
      }
    }
    last_low = low;
    last_high = high;
  }
}

// The plane that touches the surface in a pixel: its product with any of its points is 1.
Eigen::Vector3f PlaneAt(const Scan& scan, const Scan::Spot& sight) {
  const RgbdImage& rgbd = scan.rgbd();
  const int cell = sight.y * rgbd.width() + sight.x;
  const float inverse_depth = 1 / rgbd[cell].Depth();
  // Of inverse depth by the ray. The gentler side is the one without an outline.
  const auto slope = [&](int stride, int axis) {
    float gentlest = 0.15F * inverse_depth;
    bool has_side = false;
    for (const int side : {-1, 1}) {
      const RgbdPixel& next = rgbd[cell + side * stride];
      if (next.millimetres == 0) continue;
      const float change = side * (1 / next.Depth() - inverse_depth);
      if (std::abs(change) >= std::abs(gentlest)) continue;
      gentlest = change;
      has_side = true;
    }
    const double step = scan.grid().RayOf(cell + stride)[axis] - scan.grid().RayOf(cell)[axis];
    return has_side ? gentlest / static_cast<float>(step) : 0;
  };
  const Eigen::Vector2f slopes(slope(1, 0), slope(rgbd.width(), 1));
  return {slopes.x(), slopes.y(),
          inverse_depth - slopes.dot(scan.grid().RayOf(cell).cast<float>())};
}

// What the scans of one visit say of a voxel.
struct Testimony {
  float weight = 0;
  float distance = 0;  // Weighted, as is the colour.
  Eigen::Array3f colour = Eigen::Array3f::Zero();
  // Their count, sum and sum of squares, and the sum of the noise that their ranges let one expect.
  Eigen::Array4f square_gaps = Eigen::Array4f::Zero();
  int still = 0;
  int moving = 0;
  int seen_through = 0;

  void Hear(const Scan& scan, const Eigen::Vector3f& point, float band) {
    const std::optional<Scan::Spot> sight = scan.Look(point);
    if (!sight) return;
    const RgbdPixel& pixel = scan.rgbd()(sight->x, sight->y);
    const float depth = sight->point.z();
    if (scan.SeesPast(*sight, scan.grid().noise().Tolerance(depth))) ++seen_through;
    if (pixel.millimetres == 0 || std::abs(pixel.Depth() - depth) > kMaxStretch * band) return;
    const Eigen::Vector3f plane = PlaneAt(scan, *sight);
    const float gap = (1 - plane.dot(sight->point)) / plane.norm();
    if (std::abs(gap) > band) return;
    if (pixel.motion > 127) ++moving;
    if (!pixel.IsStill()) return;
    ++still;
    if (plane.normalized().dot(sight->point.normalized()) > kSquareCosine &&
        scan.IsSmoothAt(*sight)) {
      square_gaps += Eigen::Array4f(1, gap, gap * gap, 0.5F + depth * depth / 8);
    }
    const float share = (gap < 0 ? 1.1F + gap / band : 1.1F) / (depth * depth + 0.5F);
    weight += share;
    distance += share * gap;
    colour += share * Eigen::Array3f(pixel.colour[0], pixel.colour[1], pixel.colour[2]);
  }

  // One scan may be wrong, so it takes two to overrule what is seen often.
  bool IsEmpty() const {
    return seen_through > 0 && (seen_through == 1 ? still <= 3 : 10 * seen_through > still);
  }

  // Takes in what an earlier visit said, unless things have changed since.
  void Inherit(const Testimony& earlier) {
    const bool is_silent = still + moving + seen_through == 0;
    if (!is_silent && (IsEmpty() || earlier.IsEmpty())) return;
    weight += earlier.weight;
    distance += earlier.distance;
    colour += earlier.colour;
    if (is_silent) square_gaps = earlier.square_gaps;
    still += earlier.still;
    moving += earlier.moving;
    seen_through += earlier.seen_through;
  }

  SurfaceVoxel Verdict(float voxel_metres, int min_still) const {
    SurfaceVoxel voxel;
    if (still == 0) {
      if (seen_through > 0) voxel.distance = static_cast<std::int16_t>(1000 * kBandVoxels);
      return voxel;
    }
    float voxels = distance / (weight * voxel_metres);
    if (voxels < 0 && IsEmpty()) voxels = 0.5F;
    if (voxels < 0 && still < min_still) return voxel;
    voxel.distance = static_cast<std::int16_t>(std::lrint(1000 * voxels));
    for (int c = 0; c < 3; ++c) voxel.colour[c] = std::lrint(colour[c] / weight);
    if (const float count = square_gaps[0]; count >= kMinWobbleScans) {
      const float variance =
          (square_gaps[2] - square_gaps[1] * square_gaps[1] / count) / (count - 1);
      voxel.wobble = static_cast<std::uint8_t>(std::min(
          1 + 5000 * std::sqrt(std::max(variance, 0.0F)) * count / square_gaps[3], 255.0F));
    }
    voxel.sightings = std::min(still, 255);
    voxel.unrest = 255 * moving / (moving + still);
    return voxel;
  }
};

void FuseBlock(std::span<const Scan> scans, int index, SurfaceVolume& volume) {
  const float side = volume.voxel_metres();
  const Eigen::Vector3i first = kBlockSide * volume.place(index);
  const Eigen::Vector3f centre = volume.CentreOf(first).array() + 3.5F * side;
  std::vector<Testimony> earlier(kBlockVoxels);
  std::vector<Testimony> latest(kBlockVoxels);
  const auto end_visit = [&] {
    for (int i = 0; i < kBlockVoxels; ++i) {
      latest[i].Inherit(earlier[i]);
      earlier[i] = std::exchange(latest[i], {});
    }
  };
  int visit = scans.front().visit();
  for (const Scan& scan : scans) {
    if (!scan.MayShow(centre, kBlockSide * side)) continue;
    if (std::exchange(visit, scan.visit()) != scan.visit()) end_visit();
    for (int i = 0; i < kBlockVoxels; ++i) {
      latest[i].Hear(scan, volume.CentreOf(first + VoxelInBlock(i)), kBandVoxels * side);
    }
  }
  end_visit();
  // What only one keyframe saw may have been passing by.
  const int min_still = scans.size() > 2 ? 2 : 1;
  for (int i = 0; i < kBlockVoxels; ++i) {
    volume.block(index)[i] = earlier[i].Verdict(side, min_still);
  }
}

}  // namespace

SurfaceVolume Fuse(std::span<const Scan> scans, int threads) {
  SurfaceVolume volume(kFinestVoxelMetres);
  for (std::size_t i = 0; i < scans.size();) {
    NameSurfaceBlocks(scans[i++], volume);
    if (volume.size() <= kMaxSurfaceBlocks) continue;
    volume = SurfaceVolume(1.5F * volume.voxel_metres());
    i = 0;
  }
  volume.Allocate();
  ForEachInParallel(volume.size(), threads, [&] {
    return [&](std::size_t index) { FuseBlock(scans, static_cast<int>(index), volume); };
  });
  return volume;
}

}  // namespace stillmap
