#include "stillmap/visual/mapping/landmark_seeder.h"

#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/patch_kernels.h"
#include "stillmap/visual/options.h"

namespace stillmap {
namespace {

// The anchor defines the landmark, so it is as exact as an observation can be.
constexpr double kAnchorInformation = 100;
constexpr double kMaxInverseDepthSigma = 0.06;

}  // namespace

LandmarkSeeder::LandmarkSeeder(const Grid& grid) : grid_(grid), buckets_(grid) {}

const std::vector<Seed>& LandmarkSeeder::Find(const TrackedFrame& frame, const Observer& observer) {
  bucket_taken_.assign(buckets_.size(), false);
  cell_taken_.Assign(grid_.width(), grid_.height(), 0);
  for (const Match& match : frame.matches.found) {
    if (match.inlier) Occupy(match.pixel);
  }

  const Eigen::Matrix2d exact = kAnchorInformation * Eigen::Matrix2d::Identity();
  seeds_.clear();
  for (const auto& [pixel, inverse_depth] : observer.depth().StartingCorners()) {
    // Their scale is their own, so they cannot join a map.
    if (frame.closest_keyframe >= 0 || !IsFree(pixel)) continue;
    seeds_.push_back({pixel, observer.ObserveGuess(pixel, exact, inverse_depth)});
    Occupy(pixel);
  }
  const int level = grid_.patch_level();
  const double max_sigma = std::max(kMaxInverseDepthSigma, 3.0 * grid_.noise().per_metre);
  const GreyImage& image = frame.view.pyramid[level];
  FindCorners(strength_.Compute(image), kMinTrackedStrength, kPatchSide, corners_);
  for (const Corner& corner : corners_) {
    const Eigen::Vector2d centre(corner.x, corner.y);
    const Eigen::Vector2d pixel = FromLevel(centre, level);
    if (!IsFree(pixel)) continue;
    const std::optional<Observation> observation = observer.Observe(pixel, exact, std::nullopt);
    if (!observation || observation->depth_whitening < 1 / max_sigma) continue;
    const auto depth = static_cast<float>(1 / observation->value.z());
    if (depth < 2 * kMinDepthMetres || frame.motion().At(pixel, depth) > kMaxMotionToMap ||
        frame.motion().At(pixel, 0) > kMaxMotionToKeep) {
      continue;
    }
    seeds_.push_back({pixel, *observation});
    Occupy(pixel);
  }
  SeedGuessed(frame, observer);
  return seeds_;
}

void LandmarkSeeder::SeedGuessed(const TrackedFrame& frame, const Observer& observer) {
  for (const Corner& corner : corners_) {
    const Eigen::Vector2d pixel =
        FromLevel(Eigen::Vector2d(corner.x, corner.y), grid_.patch_level());
    const int cell = grid_.CellOf(pixel);
    if (!IsFree(pixel) || frame.motion().cells()[cell] > kMaxMotionToMap) continue;
    const std::optional<InverseDepth> guess = observer.depth().Guess(frame.view.surfaces[cell]);
    if (!guess) continue;
    seeds_.push_back({pixel, observer.ObserveGuess(
                                 pixel, kAnchorInformation * Eigen::Matrix2d::Identity(), *guess)});
    Occupy(pixel);
  }
}

bool LandmarkSeeder::IsFree(const Eigen::Vector2d& pixel) const {
  return grid_.camera().Contains(pixel) && !bucket_taken_[buckets_.IndexOf(pixel)] &&
         cell_taken_[grid_.CellOf(pixel)] == 0;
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
