#include "stillmap/slam/landmark_seeder.h"

#include "stillmap/slam/distant_landmarks.h"
#include "stillmap/slam/motion_policy.h"
#include "stillmap/vision/patch_kernels.h"

namespace stillmap {
namespace {

constexpr float kMinCornerStrength = 2;
constexpr double kAnchorInformation = 100;
constexpr double kMaxInverseDepthSigma = 0.06;
constexpr double kMinDistantShare = 0.25;
constexpr double kTypicalDistantMetres = 5;

}  // namespace

LandmarkSeeder::LandmarkSeeder(const Grid& grid) : grid_(grid), buckets_(grid) {}

const std::vector<Seed>& LandmarkSeeder::Find(const TrackedFrame& frame, const Observer& observer) {
  bucket_taken_.assign(buckets_.size(), false);
  cell_taken_.Assign(grid_.width(), grid_.height(), 0);
  for (const Match& match : frame.matches.found) {
    if (match.inlier) Occupy(match.pixel);
  }

  // Corners of the half-size image outlast blur and noise.
  const int level = grid_.level() - 2;
  const GreyImage& image = frame.view.pyramid[level];
  FindCorners(strength_.Compute(image), kMinCornerStrength, kPatchSide, corners_);
  seeds_.clear();
  for (const Corner& corner : corners_) {
    const Eigen::Vector2d centre(corner.x, corner.y);
    const Eigen::Vector2d pixel = FromLevel(centre, level);
    if (!IsFree(pixel)) continue;
    // The anchor defines the landmark, so it is as exact as an observation can be.
    const std::optional<Observation> observation =
        observer.Observe(pixel, kAnchorInformation * Eigen::Matrix2d::Identity(), std::nullopt);
    if (!observation || observation->depth_whitening < 1 / kMaxInverseDepthSigma) continue;
    const auto depth = static_cast<float>(1 / observation->value.z());
    if (depth < 2 * kMinDepthMetres || frame.motion().At(pixel, depth) > kMaxMotionToMap ||
        frame.motion().At(pixel, 0) > kMaxMotionToKeep) {
      continue;
    }
    seeds_.push_back({pixel, *observation});
    Occupy(pixel);
  }
  SeedDistant(frame, observer);
  return seeds_;
}

// Where depth is missing in patches, the cause is a shadow, a dark surface or the sensor's rim, and
// the place may be near. So only wide areas without any count as distant.
void LandmarkSeeder::SeedDistant(const TrackedFrame& frame, const Observer& observer) {
  const auto is_blank = [&](const Surface& surface) { return surface.farthest == 0; };
  const auto blank = std::ranges::count_if(frame.view.surfaces.pixels(), is_blank);
  if (static_cast<double>(blank) < kMinDistantShare * grid_.size()) return;
  for (const Corner& corner : corners_) {
    const Eigen::Vector2d pixel = FromLevel(Eigen::Vector2d(corner.x, corner.y), grid_.level() - 2);
    const int cell = grid_.CellOf(pixel);
    if (!IsFree(pixel) || !is_blank(frame.view.surfaces[cell]) ||
        frame.motion().cells()[cell] > kMaxMotionToMap) {
      continue;
    }
    std::optional<Observation> observation = observer.Observe(
        pixel, kAnchorInformation * Eigen::Matrix2d::Identity(), kTypicalDistantMetres);
    if (!observation) continue;
    GuessDistance(*observation);
    seeds_.push_back({pixel, *observation});
    Occupy(pixel);
  }
}

bool LandmarkSeeder::IsFree(const Eigen::Vector2d& pixel) const {
  return !bucket_taken_[buckets_.IndexOf(pixel)] && cell_taken_[grid_.CellOf(pixel)] == 0;
}

// Neighbouring cells are taken too, so that two buckets do not share one corner.
void LandmarkSeeder::Occupy(const Eigen::Vector2d& pixel) {
  bucket_taken_[buckets_.IndexOf(pixel)] = true;
  const double reach = LevelScale(grid_.level()) / 2;
  for (const double dy : {-reach, reach}) {
    for (const double dx : {-reach, reach}) {
      cell_taken_[grid_.CellOf(pixel + Eigen::Vector2d(dx, dy))] = 1;
    }
  }
}

}  // namespace stillmap
