#include "stillmap/imaging/depth_sampler.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace stillmap {
namespace {

constexpr int kWindowStepPixels = 2;
constexpr int kMinReadings = 5;
// At the limit of a noisy sensor's range, only the readings that came out too near are left.
constexpr double kMinNoisyShare = 0.85;
// Stands in for an unknown depth when following a pixel through the camera's small translation.
constexpr double kTypicalDepthMetres = 2;
constexpr double kSameSurfaceShare = 0.03;
// A sensor's depth is also warped, slowly across the image. Neighbouring readings share that error,
// so solvers that take them as independent must trust each one less.
constexpr double kSharedErrorFactor = 4;
constexpr double kOutlineFactor = 2;

// The centres of cells lie halfway between pixels, where the last digit must not decide.
Eigen::Vector2i Rounded(const Eigen::Vector2d& pixel) {
  return (pixel.array() + 0.501).cast<int>();
}

// Of 3x3 inverse depths. It is 0 on any plane.
double BendOf(const std::array<double, 9>& values) {
  double bend = 0;
  for (int i = 0; i < 4; ++i) {
    bend = std::max(bend, std::abs(values[i] - 2 * values[4] + values[8 - i]));
  }
  return bend;
}

}  // namespace

DepthSampler::DepthSampler(const CameraUnit& sensor, const Frame& frame, const Vector6d& velocity)
    : camera_(sensor.camera),
      depth_(frame.depth),
      metres_per_unit_(1 / sensor.depth_units_per_metre),
      depth_from_colour_(Pose::FromStep(velocity * ToSeconds(frame.depth_time - frame.time))),
      noise_(EstimateNoise()) {}

// Inverse depth is linear along a row of a flat surface, so what bends it there is noise.
double DepthSampler::EstimateNoise() const {
  constexpr int kProbesAcross = 16;
  constexpr int kReach = 3;
  // From the median size of a second difference to the standard deviation of a reading.
  constexpr double kMedianToSigma = 1.4826 / 2.4495;
  std::array<double, std::size_t{kProbesAcross} * kProbesAcross> bends{};
  int count = 0;
  for (int i = 0; i < kProbesAcross * kProbesAcross; ++i) {
    const int x = (2 * (i % kProbesAcross) + 1) * depth_.width() / (2 * kProbesAcross);
    const int y = (2 * (i / kProbesAcross) + 1) * depth_.height() / (2 * kProbesAcross);
    const Eigen::Array3d units(UnitsAt({x - kReach, y}), UnitsAt({x, y}), UnitsAt({x + kReach, y}));
    if (units.minCoeff() > 0) bends[count++] = std::abs((Eigen::Array3d(1, -2, 1) / units).sum());
  }
  if (count < 3) return kInverseDepthNoise;
  std::nth_element(bends.begin(), bends.begin() + count / 2, bends.begin() + count);
  return std::max(kMedianToSigma * bends[count / 2] / metres_per_unit_, kInverseDepthNoise);
}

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

double DepthSampler::GuessAt(const Eigen::Vector2d& pixel) const {
  if (!camera_.Contains(pixel, -1)) return 0;
  const int units = UnitsAt(Rounded(pixel));
  return units != 0 ? units * metres_per_unit_ : kTypicalDepthMetres;
}

DepthSampler::Reading DepthSampler::ReadingAt(const Eigen::Vector2d& moved, double guess,
                                              double moved_depth) const {
  return {Rounded(moved), moved - Rounded(moved).cast<double>(),
          metres_per_unit_ * guess / moved_depth};
}

std::optional<DepthSampler::Reading> DepthSampler::Locate(const Eigen::Vector2d& pixel,
                                                          const Eigen::Vector2d& ray) const {
  const double guess = GuessAt(pixel);
  if (guess == 0) return std::nullopt;
  const Eigen::Vector3d point =
      depth_from_colour_ * Eigen::Vector3d(guess * ray.x(), guess * ray.y(), guess);
  const std::optional<Eigen::Vector2d> moved = camera_.Project(point);
  if (!moved) return std::nullopt;
  return ReadingAt(*moved, guess, point.z());
}

double DepthSampler::DepthAt(const Reading& reading) const {
  // The mean with the pixel on the place's other side is true to a slanted surface.
  const int units = UnitsNear(reading.pixel);
  const Eigen::Vector2i across = (reading.rest * 3.9).cast<int>();
  const int other = UnitsAt(reading.pixel + across);
  const bool is_same = std::abs(other - units) < kSameSurfaceShare * units;
  return (is_same ? 0.5 * (units + other) : units) * reading.metres_per_unit;
}

double DepthSampler::MeanDepthAt(const Reading& reading, int side) const {
  const int middle = UnitsNear(reading.pixel);
  if (middle == 0) return 0;
  // Evenly about the corner at which the middle pixel begins.
  const int step = std::max(side / 4, 1);
  const std::array offsets = {step / 2 - 2 * step, step / 2 - step, step - 1 - step / 2,
                              2 * step - 1 - step / 2};
  const float inverse_middle = 1.0F / static_cast<float>(middle);
  const auto tolerance =
      static_cast<float>(kSameSurfaceShare * inverse_middle + 4 * noise_ * reading.metres_per_unit);
  float sum = 0;
  int measured = 0;
  int used = 0;
  for (int i = 0; i < 16; ++i) {
    const int units = UnitsAt(reading.pixel + Eigen::Vector2i(offsets[i % 4], offsets[i / 4]));
    if (units == 0) continue;
    ++measured;
    const float inverse = 1.0F / static_cast<float>(units);
    if (std::abs(inverse - inverse_middle) > tolerance) continue;
    sum += inverse;
    ++used;
  }
  if (used == 0 || measured < (IsNoisy() ? kMinNoisyShare : 0.5) * 16) return 0;
  return reading.metres_per_unit * used / sum;
}

std::optional<InverseDepth> DepthSampler::Measure(const Eigen::Vector2d& pixel,
                                                  const Eigen::Vector2d& ray) const {
  const std::optional<Reading> reading = Locate(pixel, ray);
  if (!reading) return std::nullopt;
  std::array<double, 9> values{};
  int count = 0;
  double nearest = 0;
  double slant = 0;  // What the way from the middle pixel to the exact place adds.
  for (int i = 0; i < 9; ++i) {
    const Eigen::Vector2i step(i % 3 - 1, i / 3 - 1);
    if (const int units = UnitsAt(reading->pixel + kWindowStepPixels * step)) {
      values[count] = 1 / (units * reading->metres_per_unit);
      slant += values[count] * reading->rest.dot(step.cast<double>()) / (6 * kWindowStepPixels);
      nearest = std::max(nearest, values[count++]);
    }
  }
  if (count < (IsNoisy() ? kMinNoisyShare * 9 : kMinReadings)) return std::nullopt;

  // An outline in the image moves with the nearer of the two surfaces that meet there.
  // A slanted floor also spans much depth, but its nearer rows alone would shrink the map.
  const bool is_flat = count == 9 && BendOf(values) < 3 * noise_;
  const double same_surface =
      is_flat ? 0 : nearest * (1 - kSameSurfaceShare) - (IsNoisy() ? 4 : 3) * noise_;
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
  // The scatter that a noisy sensor has everywhere is averaged out. Any beyond it is the surface's.
  const double scatter = IsNoisy() ? noise_ * noise_ : 0;
  const double roughness = std::max(sum_of_squares / used - mean * mean - scatter, 0.0);
  return InverseDepth{used == 9 ? mean + slant : mean,
                      std::sqrt(noise * noise + roughness + scatter / used)};
}

}  // namespace stillmap
