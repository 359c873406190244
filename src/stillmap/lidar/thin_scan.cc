#include "stillmap/lidar/thin_scan.h"

#include <algorithm>

#include "stillmap/core/quantile.h"
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr std::size_t kProbesOfScan = 2200;
constexpr std::size_t kRecentVoxels = 8192;
// Nearer returns are of the robot, or of whoever holds the sensor.
constexpr float kMinRangeVoxels = 3;
constexpr int kFreeKeysOffset = 512;
// Behind glass, a mirrored floor lies on a real one whose returns are weak too.
constexpr float kFaintShareOfWeak = 0.2F;

// The published band is 0 to 15 of 255. Sensors differ in gain, so here it is set by what the level
// beams meet, which is seldom the ground.
float WeakIntensityOf(const LidarScan& scan) {
  constexpr float kWeakShareOfQuartile = 0.2F;
  constexpr float kMaxDipOfLevelBeam = 0.05F;
  std::vector<float> level;
  for (std::size_t i = 0; i < scan.points.size(); i += SampleStrideOf(scan.points.size())) {
    const LidarPoint& point = scan.points[i];
    if (point.position.z() > -kMaxDipOfLevelBeam * point.position.norm()) {
      level.push_back(point.intensity);
    }
  }
  return level.empty() ? 0 : kWeakShareOfQuartile * Quantile(std::move(level), 0.75);
}

}  // namespace

int Thinner::Add(std::uint32_t key, const LidarPoint& point) {
  const Eigen::Vector4f once(point.position.x(), point.position.y(), point.position.z(), 1);
  RecentVoxel& voxel = recent_[KeyHash()(key) % kRecentVoxels];
  if (voxel.key == key && voxel.sum >= 0) {
    Sum& sum = sums_[voxel.sum];
    sum = {sum.point_and_count + once, sum.intensity + point.intensity,
           sum.seconds + point.seconds};
  } else {
    voxel = {key, static_cast<int>(sums_.size())};
    sums_.push_back({once, point.intensity, point.seconds});
  }
  return voxel.sum;
}

void Thinner::Thin(const LidarScan& scan, Time stamp, float voxel_metres, bool uses_times,
                   ThinScan& thin) {
  float duration = 0;
  for (const LidarPoint& point : scan.points) duration = std::max(duration, point.seconds);
  thin.stamp = stamp;
  thin.start = scan.start + (uses_times ? Time() : FromSeconds(duration / 2));
  thin.duration = uses_times ? duration : 0;
  thin.voxel_metres = voxel_metres;
  thin.weak_intensity = WeakIntensityOf(scan);

  const float per_metre = 1 / voxel_metres;
  const float half_time = uses_times ? duration / 2 : duration;
  recent_.assign(kRecentVoxels, {});
  sums_.clear();
  thin.owners.resize(scan.points.size());
  std::ranges::transform(scan.points, thin.owners.begin(), [&](const LidarPoint& point) {
    const Eigen::Vector3f in_voxels = per_metre * point.position;
    const float square = in_voxels.squaredNorm();
    if (!(square > kMinRangeVoxels * kMinRangeVoxels &&
          square < kMaxRangeVoxels * kMaxRangeVoxels)) {
      return -1;
    }
    // A sweep's two ends meet, and must not be averaged. The range leaves half of all keys free.
    Eigen::Array3i voxel = VoxelOf(in_voxels);
    voxel.z() += point.seconds > half_time ? kFreeKeysOffset : 0;
    const std::uint32_t band =
        std::uint32_t{point.intensity < thin.weak_intensity} +
        std::uint32_t{point.intensity < kFaintShareOfWeak * thin.weak_intensity};
    return Add(KeyOf(voxel, band), point);
  });

  thin.points.resize(sums_.size());
  thin.seconds.resize(sums_.size());
  thin.intensities.resize(sums_.size());
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const auto& [point_and_count, intensity, seconds] = sums_[i];
    const float share = 1 / point_and_count.w();
    thin.points[i] = share * point_and_count.head<3>();
    thin.seconds[i] = uses_times ? share * seconds : 0;
    thin.intensities[i] = share * intensity;
  }
  thin.probes = ChooseProbes(thin.points, voxel_metres, kProbesOfScan, surfels_);
  for (Probe& probe : thin.probes) probe.seconds = thin.seconds[probe.index];
  std::ranges::stable_sort(thin.probes, {}, &Probe::seconds);
}

}  // namespace stillmap::lidar
