#include "stillmap/slam/landmark_seeder.h"

#include <algorithm>
#include <tuple>

#include "stillmap/slam/motion_policy.h"
#include "stillmap/vision/patch_kernels.h"

namespace stillmap {
namespace {

constexpr float kMinCornerStrength = 2;
constexpr double kAnchorInformation = 100;
constexpr double kMaxInverseDepthSigma = 0.06;

bool IsPeak(const Image<float>& strength, int x, int y) {
  for (int v = y - 1; v <= y + 1; ++v) {
    for (int u = x - 1; u <= x + 1; ++u) {
      if (strength(u, v) > strength(x, y)) return false;
    }
  }
  return true;
}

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
  FindCorners(image);
  seeds_.clear();
  for (const Corner& corner : corners_) {
    const Eigen::Vector2d centre(corner.x, corner.y);
    const Eigen::Vector2d pixel = FromLevel(centre, level);
    if (bucket_taken_[buckets_.IndexOf(pixel)] || cell_taken_[grid_.CellOf(pixel)] != 0) continue;
    // The anchor defines the landmark, so it is as exact as an observation can be.
    const std::optional<Observation> observation =
        observer.Observe(pixel, kAnchorInformation * Eigen::Matrix2d::Identity(), std::nullopt);
    if (!observation || observation->depth_whitening < 1 / kMaxInverseDepthSigma) continue;
    const auto depth = static_cast<float>(1 / observation->value.z());
    if (depth < 2 * kMinDepthMetres || frame.motion.At(pixel, depth) > kMaxMotionToMap ||
        frame.motion.At(pixel, 0) > kMaxMotionToKeep) {
      continue;
    }
    seeds_.push_back({pixel, *observation});
    Occupy(pixel);
  }
  return seeds_;
}

// Strongest first.
void LandmarkSeeder::FindCorners(const GreyImage& image) {
  const Image<float>& strength = strength_.Compute(image);
  corners_.clear();
  for (int y = kPatchSide; y < image.height() - kPatchSide; ++y) {
    for (int x = kPatchSide; x < image.width() - kPatchSide; ++x) {
      if (strength(x, y) > kMinCornerStrength && IsPeak(strength, x, y)) {
        corners_.push_back({strength(x, y), x, y});
      }
    }
  }
  std::ranges::sort(corners_, std::greater(),
                    [](const Corner& c) { return std::tuple(c.strength, c.y, c.x); });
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
