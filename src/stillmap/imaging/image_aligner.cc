#include "stillmap/imaging/image_aligner.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <optional>

#include "stillmap/imaging/projection.h"

namespace stillmap {
namespace {

constexpr int kMaxSteps = 10;
constexpr double kConvergedPixels = 0.03;
constexpr float kMiddleGrey = 128;
constexpr float kMinSlope = 2;  // Grey levels per pixel.
constexpr float kInitialErrorGreyLevels = 20;
constexpr float kMinErrorGreyLevels = 2;
constexpr int kMinSamples = 20;
constexpr float kUsualDepthMetres = 2;
constexpr float kPositionSigmaMetres = 0.005F;

bool CanSample(const GreyImage& image, const Eigen::Vector2d& at, double margin) {
  return at.x() >= margin && at.y() >= margin && at.x() < image.width() - 1 - margin &&
         at.y() < image.height() - 1 - margin;
}

float Bilinear(const GreyImage& image, const Eigen::Vector2d& at) {
  const Eigen::Vector2i whole = at.cast<int>();
  const Eigen::Vector2f share = (at - whole.cast<double>()).cast<float>();
  const auto along = [&](const std::uint8_t* left) {
    return static_cast<float>(left[0]) + share.x() * static_cast<float>(left[1] - left[0]);
  };
  const std::uint8_t* corner = &image(whole.x(), whole.y());
  const float upper = along(corner);
  return upper + share.y() * (along(corner + image.width()) - upper);
}

// The cell of a block that has depth and shows the most contrast.
std::optional<Eigen::Vector2i> BestCell(const Image<Surface>& surfaces, const Image<float>& ignored,
                                        const GreyImage& grey, int left, int top, int side) {
  int best = -1;
  float best_score = 0;
  const int width = grey.width();
  for (int y = std::max(top, 1); y < std::min(top + side, grey.height() - 1); ++y) {
    for (int i = y * width + std::max(left, 1); i < y * width + std::min(left + side, width - 1);
         ++i) {
      const int contrast =
          std::abs(grey[i + 1] - grey[i - 1]) + std::abs(grey[i + width] - grey[i - width]);
      // Written without branches, which texture would take at random.
      const int has_depth = surfaces[i].depth > 0 ? 1 : 0;
      const float score = static_cast<float>(has_depth * contrast) * (1 - ignored[i]);
      best += (score > best_score ? 1 : 0) * (i - best);
      best_score = std::max(best_score, score);
    }
  }
  if (best < 0) return std::nullopt;
  return Eigen::Vector2i(best % width, best / width);
}

}  // namespace

ImageAligner::ImageAligner(const Grid& grid) : grid_(grid) { samples_.reserve(grid.size()); }

Pose ImageAligner::Align(const Pyramid& reference, const Image<Surface>& surfaces,
                         const Image<float>& ignored, const Pyramid& current, const Pose& guess) {
  Estimate estimate{guess};
  for (int level = static_cast<int>(current.size()) - 1; level >= grid_.level(); --level) {
    SelectSamples(reference, surfaces, ignored, level);
    AlignLevel(current[level], level, guess, estimate);
  }
  return estimate.current_from_reference;
}

[[gnu::flatten]] void ImageAligner::SelectSamples(const Pyramid& reference,
                                                  const Image<Surface>& surfaces,
                                                  const Image<float>& ignored, int level) {
  const GreyImage& image = reference[level];
  const int side = 2 + level - grid_.level();
  samples_.clear();
  for (int top = 0; top < grid_.height(); top += side) {
    for (int left = 0; left < grid_.width(); left += side) {
      const std::optional<Eigen::Vector2i> best =
          BestCell(surfaces, ignored, reference[grid_.level()], left, top, side);
      if (!best) continue;
      const int cell = best->y() * grid_.width() + best->x();
      const Eigen::Vector2d at = ToLevel(grid_.PixelOf(best->x(), best->y()), level);
      if (!CanSample(image, at, 1)) continue;
      const auto slope_along = [&](const Eigen::Vector2d& step) {
        return (Bilinear(image, at + step) - Bilinear(image, at - step)) / 2;
      };
      const Eigen::RowVector2d slope(slope_along({1, 0}), slope_along({0, 1}));
      if (slope.squaredNorm() < kMinSlope * kMinSlope) continue;

      Sample& sample = samples_.emplace_back();
      sample.point = grid_.PointOf(cell, surfaces[cell].depth);
      sample.grey = Bilinear(image, at);
      const Eigen::RowVector2d ray_slope =
          slope * grid_.camera().PixelJacobian(grid_.RayOf(cell)) / LevelScale(level);
      sample.jacobian << (ray_slope * RayJacobian(sample.point)).transpose().cast<float>(),
          sample.grey - kMiddleGrey, 1;
      // Weighing by area in the world favours the room over someone close to the camera.
      const float extent = std::min(surfaces[cell].depth / kUsualDepthMetres, 2.0F);
      sample.weight = std::pow((1 - ignored[cell]) * extent, 2.0F);
    }
  }
}

// Inverse compositional: each step moves the reference towards the current image.
[[gnu::flatten]] void ImageAligner::AlignLevel(const GreyImage& current, int level,
                                               const Pose& guess, Estimate& estimate) const {
  // Coarse images hardly tell a turn from a sideways move, so the guess holds the position.
  const float position_information = 1 / (kPositionSigmaMetres * kPositionSigmaMetres);
  const double pixels_per_radian = grid_.camera().intrinsics().fx / LevelScale(level);
  float error_scale = kInitialErrorGreyLevels;
  for (int i = 0; i < kMaxSteps; ++i) {
    Eigen::Matrix<float, 8, 8> hessian = Eigen::Matrix<float, 8, 8>::Zero();
    Vector8f gradient = Vector8f::Zero();
    float weighted_squares = 0;
    float weights = 0;
    int count = 0;
    const auto add = [&](int index, const Eigen::Vector2d& pixel, double /*depth*/) {
      const Sample& sample = samples_[index];
      const Eigen::Vector2d at = ToLevel(pixel, level);
      if (!CanSample(current, at, 0)) return;
      const float error = Bilinear(current, at) - sample.grey -
                          estimate.gain * (sample.grey - kMiddleGrey) - estimate.bias;
      const float variance = error_scale * error_scale;
      const float weight = sample.weight / (1 + error * error / (2 * variance));
      const Vector8f weighted = sample.jacobian * (weight / variance);
      // The solver reads only the lower half.
      hessian.leftCols<4>() += weighted.lazyProduct(sample.jacobian.head<4>().transpose());
      hessian.bottomRightCorner<4, 4>() +=
          weighted.tail<4>().lazyProduct(sample.jacobian.tail<4>().transpose());
      gradient += weighted * error;
      weighted_squares += weight * error * error;
      weights += weight;
      ++count;
    };
    ProjectAll(
        grid_.camera(), estimate.current_from_reference, static_cast<int>(samples_.size()),
        [&](int index) { return samples_[index].point; }, add);
    if (count < kMinSamples || weights == 0) return;
    error_scale = std::max(kMinErrorGreyLevels, std::sqrt(weighted_squares / weights));

    const Eigen::Vector3d drift = (guess.Inverse() * estimate.current_from_reference).translation;
    hessian.diagonal().head<3>().array() += position_information;
    hessian.diagonal().tail<5>().array() += 1;
    gradient.head<3>() += position_information * drift.cast<float>();
    const Eigen::Matrix<double, 8, 1> step =
        hessian.cast<double>().llt().solve(gradient.cast<double>());
    if (!step.allFinite()) return;
    estimate.current_from_reference =
        estimate.current_from_reference * Pose::FromStep(step.head<6>()).Inverse();
    estimate.gain += static_cast<float>(step[6]);
    estimate.bias += static_cast<float>(step[7]);
    if (step.head<6>().norm() * pixels_per_radian < kConvergedPixels) return;
  }
}

}  // namespace stillmap
