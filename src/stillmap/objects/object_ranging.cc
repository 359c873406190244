#include "stillmap/objects/object_ranging.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

constexpr float kNearestObjectMetres = 0.3F;
constexpr float kCameraAccurateMetres = 4;
constexpr float kCameraFarthestMetres = 6;

constexpr std::size_t kMaxSampledCells = 400;
constexpr std::size_t kMinCameraCells = 4;
constexpr float kMinMeasuredShare = 0.3F;
constexpr std::size_t kMinReturns = 3;
// Errors of calibration and timing put the background's returns just inside a mask.
constexpr int kErosionPixels = 2;
// Further than the gap between two rings of a small LiDAR.
constexpr double kReturnReachRadians = 0.05;
constexpr float kLidarSigmaMetres = 0.03F;
// So few may all have passed between a thing's legs.
constexpr float kFewReturns = 150;
constexpr float kDoubtfulSigmaMetres = 0.3F;

// A mask of so few cells is all outline, where depth mixes with that of other things.
constexpr float kOutlineCells = 20;
constexpr float kNoiseAgainstSize = 4;
constexpr float kMinSpacingMetres = 0.03F;
constexpr float kPointsAcross = 10;

// The depths that one sensor finds on the thing itself.
struct DepthBand {
  float near = 0;
  float median = 0;
  float far = 0;
  std::size_t count = 0;

  bool Holds(float depth) const { return depth > 0 && depth >= near && depth <= far; }
};

// The nearest sizeable cluster, since what shows through a mask lies behind it. A thing is taken to
// be no deeper than it looks large, nor much deeper than most of its readings say.
DepthBand FindBand(std::vector<float> depths, float radians_across) {
  std::ranges::sort(depths);
  DepthBand band;
  for (auto first = depths.begin(); first != depths.end() && 10 * band.count < 3 * depths.size();) {
    auto last = std::adjacent_find(first, depths.end(), [&](float a, float b) {
      return b - a > 0.15F + 0.3F * radians_across * a;
    });
    if (last != depths.end()) ++last;
    const float median = first[(last - first) / 2];
    const float spread = first[3 * (last - first) / 4] - first[(last - first) / 4];
    const float size = radians_across * median;
    const float reach = 0.05F + std::min(0.7F * size, 0.1F * size + 1.2F * spread);
    const auto near = std::lower_bound(first, last, median - reach);
    const auto far = std::upper_bound(first, last, median + reach);
    if (const auto count = static_cast<std::size_t>(far - near); count > band.count) {
      band = {*near, median, far[-1], count};
    }
    first = last;
  }
  return band;
}

DepthBand CameraBand(std::span<const int> cells, const Image<float>& depths, float radians_across) {
  std::vector<float> measured;
  for (const int cell : cells) {
    if (depths[cell] > 0) measured.push_back(depths[cell]);
  }
  const DepthBand band = FindBand(std::move(measured), radians_across);
  const bool is_enough = band.count >= kMinCameraCells &&
                         static_cast<float>(band.count) >= kMinMeasuredShare * cells.size();
  return is_enough ? band : DepthBand{};
}

std::vector<LidarReturn> ReturnsOn(const Detection& detection, std::span<const int> sorted_cells,
                                   const RangeData& ranges) {
  std::vector<LidarReturn> returns;
  const int margin = kErosionPixels << ranges.grid.finest_level();
  std::ranges::copy_if(ranges.returns, std::back_inserter(returns), [&](const LidarReturn& one) {
    const auto x = static_cast<int>(std::lrint(one.pixel.x()));
    const auto y = static_cast<int>(std::lrint(one.pixel.y()));
    return detection.Covers(x - margin, y) && detection.Covers(x + margin, y) &&
           detection.Covers(x, y - margin / 2) && detection.Covers(x, y + margin / 2) &&
           std::ranges::binary_search(sorted_cells, ranges.grid.CellOf(one.pixel));
  });
  return returns;
}

// Drops the returns that are not of the band.
DepthBand LidarBand(std::vector<LidarReturn>& returns, float radians_across) {
  std::vector<float> depths(returns.size());
  std::ranges::transform(returns, depths.begin(), &LidarReturn::depth);
  DepthBand band = FindBand(std::move(depths), radians_across);
  if (band.count < kMinReturns) band = {};
  std::erase_if(returns, [&](const LidarReturn& one) { return !band.Holds(one.depth); });
  return band;
}

// Beams that pass between a thing's legs land on the same wall as those to its left and right. So
// do those on a picture, so this only casts doubt.
bool IsLevelWithSurroundings(const Detection& detection, const DepthBand& band,
                             const RangeData& ranges) {
  const float margin = 0.03F * static_cast<float>(ranges.grid.camera().intrinsics().fx);
  const Eigen::AlignedBox2f& box = detection.box;
  int level = 0;
  int beside = 0;
  for (const auto& [pixel, depth, halfway_pixel] : ranges.returns) {
    const auto gap =
        static_cast<float>(std::max(box.min().x() - pixel.x(), pixel.x() - box.max().x()));
    if (gap < 0 || gap > margin || pixel.y() < box.min().y() || pixel.y() > box.max().y()) continue;
    ++beside;
    if (depth > band.near - 0.1F && depth < band.far + 0.1F) ++level;
  }
  return 2 * level > beside;
}

// A beam that goes over a nearer thing lands behind it, where the camera sees that thing.
bool MayHavePassedBy(const Detection& detection, std::span<const LidarReturn> returns) {
  return std::ranges::count_if(returns, [&](const LidarReturn& one) {
           const Eigen::Vector2i pixel = one.halfway_pixel.array().round().cast<int>();
           return detection.Covers(pixel.x(), pixel.y());
         }) < static_cast<std::ptrdiff_t>(kMinReturns);
}

// The mask gives the bearing between the rings, and the nearest return the depth.
float LidarDepthAt(const Eigen::Vector2d& pixel, std::span<const LidarReturn> returns,
                   double reach_pixels) {
  double least = reach_pixels * reach_pixels;
  float depth = 0;
  for (const LidarReturn& one : returns) {
    const double squared = (one.pixel - pixel).squaredNorm();
    if (squared < least) std::tie(least, depth) = std::pair(squared, one.depth);
  }
  return depth;
}

float RadiansAcross(std::span<const int> cells, const Grid& grid) {
  Eigen::AlignedBox2d rays;
  for (const int cell : cells) rays.extend(grid.RayOf(cell));
  return static_cast<float>(rays.diagonal().norm() + grid.CellRadians());
}

// How much the camera counts at a distance: wholly up to 4 m, and not from 6 m on.
float CameraShareAt(float metres) {
  return std::clamp(
      (kCameraFarthestMetres - metres) / (kCameraFarthestMetres - kCameraAccurateMetres), 0.0F,
      1.0F);
}

}  // namespace

std::vector<LidarReturn> ProjectScan(const LidarScan& scan, const Pose& camera_from_lidar,
                                     const Camera& camera, Time time, const Vector6d& velocity) {
  constexpr double kMaxAgeSeconds = 0.15;
  const double since_start = ToSeconds(time - scan.start);
  std::vector<LidarReturn> returns;
  for (const LidarPoint& measured : scan.points) {
    const double age = since_start - measured.seconds;
    if (std::abs(age) > kMaxAgeSeconds) continue;
    Eigen::Vector3d point = camera_from_lidar * Eigen::Vector3d(measured.position.cast<double>());
    point += age * ApparentVelocity(velocity, point);
    const std::optional<Eigen::Vector2d> pixel = camera.Project(point);
    if (!pixel || !camera.Contains(*pixel)) continue;
    const Eigen::Vector3d halfway = (point + camera_from_lidar.translation) / 2;
    returns.push_back(
        {*pixel, static_cast<float>(point.z()), camera.Project(halfway).value_or(*pixel)});
  }
  return returns;
}

std::optional<MeasuredSurface> MeasureSurface(const Detection& detection,
                                              std::span<const int> cells, const RangeData& ranges) {
  const Grid& grid = ranges.grid;
  const float across = RadiansAcross(cells, grid);
  const DepthBand camera = CameraBand(cells, ranges.camera_depths, across);
  std::vector<LidarReturn> returns = ReturnsOn(detection, cells, ranges);
  const DepthBand lidar = LidarBand(returns, across);

  // The LiDAR looks from another place, and may pass beside a thin thing or behind it.
  const bool lidar_has_missed =
      lidar.count == 0 ||
      (camera.count > 0 && lidar.near > camera.far + grid.noise().Tolerance(camera.far));
  const float range = lidar_has_missed ? camera.median : lidar.median;
  if (range < kNearestObjectMetres) return std::nullopt;
  float share = camera.count > 0 ? CameraShareAt(range) : 0;
  if (lidar_has_missed) share = 1;

  SurfacePatch patch;
  const float camera_sigma = (0.01F + 1.5F * grid.noise().per_metre * range * range) *
                             std::sqrt(1 + kOutlineCells / static_cast<float>(cells.size()));
  const bool may_be_background =
      camera.count == 0 &&
      (MayHavePassedBy(detection, returns) || IsLevelWithSurroundings(detection, lidar, ranges));
  const float lidar_sigma =
      may_be_background
          ? kDoubtfulSigmaMetres
          : kLidarSigmaMetres * std::sqrt(1 + kFewReturns / static_cast<float>(returns.size() + 1));
  patch.range_sigma = std::lerp(lidar_sigma, camera_sigma, share);
  // On a thing that is small beside the noise, differences in depth are mostly that noise.
  const float rgbd_share =
      1 / (1 + std::pow(kNoiseAgainstSize * patch.range_sigma / (across * range), 2.0F));
  const std::size_t stride = cells.size() / kMaxSampledCells + 1;
  for (std::size_t i = 0; i < cells.size(); i += stride) {
    // Not every so many, which could fall into columns.
    const int cell = cells[std::min(i + i / stride * 7 % stride, cells.size() - 1)];
    const float seen = camera.Holds(ranges.camera_depths[cell]) ? ranges.camera_depths[cell] : 0;
    const float scanned =
        share == 1 ? 0
                   : LidarDepthAt(grid.PixelOf(cell % grid.width(), cell / grid.width()), returns,
                                  kReturnReachRadians * grid.camera().intrinsics().fx);
    const float depth = std::lerp(scanned > 0 ? scanned : seen, seen > 0 ? seen : scanned, share);
    if (depth == 0) continue;
    const float middle = std::lerp(lidar.median, camera.median, share);
    patch.points.emplace_back(
        grid.PointOf(cell, std::lerp(middle, depth, rgbd_share)).cast<float>());
  }
  if (patch.points.empty()) return std::nullopt;
  patch.spacing = std::max(patch.Bounds().diagonal().norm() / kPointsAcross, kMinSpacingMetres);
  patch.points = Thinned(patch.points, patch.spacing);
  return {{std::move(patch), may_be_background}};
}

}  // namespace stillmap
