#include "stillmap/vision/image_aligner.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <optional>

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
  std::optional<Eigen::Vector2i> best;
  float best_score = 0;
  for (int y = std::max(top, 1); y < std::min(top + side, grey.height() - 1); ++y) {
    for (int x = std::max(left, 1); x < std::min(left + side, grey.width() - 1); ++x) {
      const int contrast =
          std::abs(grey(x + 1, y) - grey(x - 1, y)) + std::abs(grey(x, y + 1) - grey(x, y - 1));
      const float score = static_cast<float>(contrast) * (1 - ignored(x, y));
      if (score > best_score && surfaces(x, y).depth > 0) {
        best_score = score;
        best = {x, y};
      }
    }
  }
  return best;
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

void ImageAligner::SelectSamples(const Pyramid& reference, const Image<Surface>& surfaces,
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
void ImageAligner::AlignLevel(const GreyImage& current, int level, const Pose& guess,
                              Estimate& estimate) const {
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
    for (const Sample& sample : samples_) {
      const auto pixel = grid_.camera().Project(estimate.current_from_reference * sample.point);
      if (!pixel) continue;
      const Eigen::Vector2d at = ToLevel(*pixel, level);
      if (!CanSample(current, at, 0)) continue;
      const float error = Bilinear(current, at) - sample.grey -
                          estimate.gain * (sample.grey - kMiddleGrey) - estimate.bias;
      const float variance = error_scale * error_scale;
      const float weight = sample.weight / (1 + error * error / (2 * variance));
      const Vector8f weighted = sample.jacobian * (weight / variance);
      hessian.noalias() += weighted * sample.jacobian.transpose();
      gradient += weighted * error;
      weighted_squares += weight * error * error;
      weights += weight;
      ++count;
    }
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
