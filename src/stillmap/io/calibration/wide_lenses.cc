#include "stillmap/io/calibration/wide_lenses.h"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <cmath>
#include <vector>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_fields.h"

namespace stillmap {
namespace {

// From the centre, in focal lengths.
double RadiusAt(const SphereLens& lens, double angle) {
  const double across = std::sin(angle);
  const double along = std::cos(angle) + lens.xi;
  const double radius =
      across / (lens.alpha * std::sqrt(lens.beta * across * across + along * along) +
                (1 - lens.alpha) * along);
  const double square = radius * radius;
  return radius * (1 + square * (lens.distortion[0] + square * lens.distortion[1]));
}

}  // namespace

Camera FitFisheye(const SphereLens& lens, double width, double height) {
  constexpr double kStepRadians = 0.01;
  constexpr double kMaxMisfitPixels = 0.5;
  using Terms = Eigen::Matrix<double, 5, 1>;
  const auto [fx, fy, cx, cy] = lens.pinhole;
  const double corner = std::hypot(std::max(cx, width - cx) / fx, std::max(cy, height - cy) / fy);
  std::vector<std::pair<Terms, double>> samples;
  Eigen::Matrix<double, 5, 5> normal = Eigen::Matrix<double, 5, 5>::Zero();
  Terms pull = Terms::Zero();
  double radius = 0;
  for (int i = 1; i * kStepRadians < kMaxFisheyeRadians && radius < corner; ++i) {
    const double a = i * kStepRadians;
    if (!(RadiusAt(lens, a) > radius)) break;
    radius = RadiusAt(lens, a);
    const Terms terms(a, std::pow(a, 3), std::pow(a, 5), std::pow(a, 7), std::pow(a, 9));
    samples.emplace_back(terms, radius);
    normal += terms * terms.transpose();
    pull += radius * terms;
  }
  if (std::ssize(samples) < 2 * Terms::SizeAtCompileTime) {
    throw InputError("these numbers describe no lens. Check their order.");
  }
  const Terms fit = normal.ldlt().solve(pull);
  double misfit = 0;
  for (const auto& [terms, own] : samples) {
    misfit = std::max(misfit, std::abs(fit.dot(terms) - own));
  }
  // The root mean square of the tangential part, over the field.
  misfit +=
      std::hypot(lens.distortion[2], lens.distortion[3]) * radius * radius * std::sqrt(5. / 3);
  if (!(misfit * fx <= kMaxMisfitPixels)) {
    throw InputError(
        fmt::format("the equidistant model, which stands in for this one, misses it by {:.2g} "
                    "pixels. Calibrate "
                    "the camera as equidistant or as radial-tangential.",
                    misfit * fx));
  }
  const Terms k = fit / fit[0];
  return CameraOfSize(IntrinsicsOf(std::array{fit[0] * fx, fit[0] * fy, cx, cy}, "fisheye",
                                   {k[1], k[2], k[3], k[4]}),
                      width, height);
}

}  // namespace stillmap
