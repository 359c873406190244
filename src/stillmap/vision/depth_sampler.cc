#include "stillmap/vision/depth_sampler.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace stillmap {
namespace {

constexpr int kWindowStepPixels = 2;
constexpr int kMinReadings = 5;
// Stands in for an unknown depth when following a pixel through the camera's small translation.
constexpr double kTypicalDepthMetres = 2;
constexpr double kSameSurfaceShare = 0.03;
// A sensor's depth is also warped, slowly across the image. Neighbouring readings share that error,
// so solvers that take them as independent must trust each one less.
constexpr double kSharedErrorFactor = 4;
constexpr double kOutlineFactor = 2;

Eigen::Vector2i Rounded(const Eigen::Vector2d& pixel) { return (pixel.array() + 0.5).cast<int>(); }

}  // namespace

DepthSampler::DepthSampler(const RgbdSensor& sensor, const RgbdFrame& frame,
                           const Vector6d& velocity)
    : camera_(sensor.camera),
      depth_(frame.depth),
      metres_per_unit_(1 / sensor.depth_units_per_metre),
      depth_from_colour_(Pose::FromStep(velocity * ToSeconds(frame.depth_time - frame.time))) {}

int DepthSampler::UnitsAt(const Eigen::Vector2i& pixel) const {
  if (!depth_.Contains(pixel.x(), pixel.y())) return 0;
  const std::uint16_t units = depth_(pixel.x(), pixel.y());
  return IsMeasured(units) ? units : 0;
}

int DepthSampler::UnitsNear(const Eigen::Vector2i& pixel) const {
  constexpr std::array<std::array<int, 2>, 5> kSteps = {{{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}}};
  for (const auto& [x, y] : kSteps) {
    if (const int units = UnitsAt(pixel + kWindowStepPixels * Eigen::Vector2i(x, y))) return units;
  }
  return 0;
}

std::optional<DepthSampler::Reading> DepthSampler::Locate(const Eigen::Vector2d& pixel,
                                                          const Eigen::Vector2d& ray) const {
  const int units = UnitsAt(Rounded(pixel));
  const double guess = units != 0 ? units * metres_per_unit_ : kTypicalDepthMetres;
  const Eigen::Vector3d point =
      depth_from_colour_ * Eigen::Vector3d(guess * ray.x(), guess * ray.y(), guess);
  const std::optional<Eigen::Vector2d> moved = camera_.Project(point);
  if (!moved) return std::nullopt;
  return Reading{Rounded(*moved), metres_per_unit_ * guess / point.z()};
}

double DepthSampler::DepthAt(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray) const {
  const std::optional<Reading> reading = Locate(pixel, ray);
  return reading ? UnitsNear(reading->pixel) * reading->metres_per_unit : 0;
}

std::optional<InverseDepth> DepthSampler::Measure(const Eigen::Vector2d& pixel,
                                                  const Eigen::Vector2d& ray) const {
  const std::optional<Reading> reading = Locate(pixel, ray);
  if (!reading) return std::nullopt;
  std::array<double, 9> values{};
  int count = 0;
  double nearest = 0;
  for (int i = 0; i < 9; ++i) {
    const Eigen::Vector2i step(i % 3 - 1, i / 3 - 1);
    if (const int units = UnitsAt(reading->pixel + kWindowStepPixels * step)) {
      values[count] = 1 / (units * reading->metres_per_unit);
      nearest = std::max(nearest, values[count++]);
    }
  }
  if (count < kMinReadings) return std::nullopt;

  // An outline in the image moves with the nearer of the two surfaces that meet there.
  const double same_surface = nearest * (1 - kSameSurfaceShare) - 3 * kInverseDepthNoise;
  double sum = 0;
  double sum_of_squares = 0;
  int used = 0;
  for (int i = 0; i < count; ++i) {
    if (values[i] < same_surface) continue;
    sum += values[i];
    sum_of_squares += values[i] * values[i];
    ++used;
  }
  const double mean = sum / used;
  const double noise =
      kSharedErrorFactor * kInverseDepthNoise * (used < count ? kOutlineFactor : 1);
  return InverseDepth{mean, std::sqrt(noise * noise + sum_of_squares / used - mean * mean)};
}

}  // namespace stillmap
