#include "stillmap/visual/depth/parallax_check.h"

#include <Eigen/LU>
#include <cmath>
#include <utility>
#include <vector>
#include "stillmap/visual/depth/pair_priors.h"

namespace stillmap {
namespace {

// A camera that takes longer to travel its baseline can wait for bundle adjustment.
constexpr Time kLongestCheck = std::chrono::milliseconds(300);
constexpr Time kRestAfterVerdict = std::chrono::seconds(8);
// The corners share the error of the motion, which movers enlarge. On sound pairs, the yaws that
// are read scatter by so many times their standard deviation.
constexpr double kSharedErrorFactor = 2.5;

// One corner's inverse depth by parallax, which has no scale, and the two terms that should explain
// it: the pair's reading, and the effect of a yaw on that.
struct DepthReadings {
  InverseDepth by_parallax;
  Eigen::Vector2d terms;
};

// With Cauchy's loss. Nothing unless most readings fit.
std::optional<InverseDepth> FitYaw(std::span<const DepthReadings> readings) {
  Eigen::Vector2d factors = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance;
  int fitting = 0;
  for (const double width : {1e3, 8., 4., 2., 1., 1., 1.}) {
    Eigen::Matrix2d hessian = Eigen::Matrix2d::Zero();
    Eigen::Vector2d pull = Eigen::Vector2d::Zero();
    fitting = 0;
    for (const auto& [by_parallax, terms] : readings) {
      const auto [value, sigma] = by_parallax;
      const double misfit = factors.dot(terms) - value;
      const double weight = 1 / (sigma * sigma + misfit * misfit / (width * width));
      hessian += weight * terms * terms.transpose();
      pull += weight * value * terms;
      if (std::abs(misfit) < 2 * sigma) ++fitting;
    }
    covariance = hessian.inverse();
    factors = covariance * pull;
  }
  if (fitting < std::max<int>(kMinFittingCorners, 3 * std::ssize(readings) / 4) ||
      !(factors[0] > 0)) {
    return std::nullopt;
  }
  const double yaw = factors[1] / factors[0];
  const Eigen::Vector2d by_factors = Eigen::Vector2d(-yaw, 1) / factors[0];
  return InverseDepth{yaw, std::sqrt(by_factors.dot(covariance * by_factors))};
}

}  // namespace

bool ParallaxCheck::IsDue(Time time, std::optional<double> metres_per_second) {
  if (!first_time_) first_time_ = time;
  if (began_ && time - *began_ > kLongestCheck && views_.has_followed()) {
    RestUntil(time + 3 * kLongestCheck);
  }
  const bool is_slow = metres_per_second &&
                       std::abs(*metres_per_second) * ToSeconds(kLongestCheck) < baseline_metres_;
  if (!began_ && time >= due_ && !is_slow) began_ = time;
  return began_.has_value();
}

std::optional<double> ParallaxCheck::Add(const View& view, const PairReading& read) {
  // In travel across the view, parallax has the pair's own doubt between a turn and the distances.
  constexpr double kMinForwardCosine = 0.7;
  views_.Add(view);
  if (views_.corners().empty() || std::abs(views_.direction().z()) < kMinForwardCosine) {
    return std::nullopt;
  }
  std::vector<DepthReadings> readings;
  for (const auto& [pixel, inverse_depth] : views_.corners()) {
    const double effect = CalibrationWarp().EffectsAt(grid_.camera().RayOf(pixel))(0, 2);
    if (const auto reading = read(pixel)) readings.push_back({inverse_depth, {*reading, effect}});
  }
  const std::optional<InverseDepth> yaw = FitYaw(readings);
  // Bundle adjustment finds what hides in the noise of the dense depths.
  const double least = 3 * grid_.noise().per_metre;
  if (!yaw || kTellingSigmas * yaw->sigma > std::max(std::abs(yaw->value), least)) {
    return std::nullopt;
  }
  const bool is_large = std::abs(yaw->value) > least;
  const bool is_clear = std::abs(yaw->value) > kTellingSigmas * kSharedErrorFactor * yaw->sigma;
  const bool is_repeated = yaw->value * std::exchange(unconfirmed_, 0) > 0;
  // Later, bundle adjustment has vouched for the yaw, and a knock is rarer than a misreading.
  const bool is_early = view.time - first_time_.value_or(view.time) < 3 * kLongestCheck;
  if (is_large && !is_clear && !is_repeated && is_early) {
    unconfirmed_ = yaw->value;
    return std::nullopt;
  }
  RestUntil(view.time + kRestAfterVerdict);
  return is_large && (is_clear || (is_repeated && is_early)) ? std::optional(yaw->value)
                                                             : std::nullopt;
}

void ParallaxCheck::RestUntil(Time time) {
  due_ = time;
  unconfirmed_ = 0;
  began_.reset();
  views_.Forget();
}

}  // namespace stillmap
