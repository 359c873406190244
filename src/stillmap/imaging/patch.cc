#include "stillmap/imaging/patch.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

constexpr double kHalfSide = (kPatchSide - 1) / 2.0;
constexpr int kMaxSlides = 8;
constexpr float kSettledPixels = 0.03F;
constexpr float kMaxStepPixels = 1.5F;
// What sensor noise and compression add to any pixel, in squared grey levels.
constexpr float kNoiseVariance = 2;
// Noise has gradients too. This much of a patch's gradient energy tells nothing of its position.
constexpr float kNoiseGradientEnergy = 0.25F * kPatchArea;
constexpr float kDampingShare = 0.01F;

}  // namespace

bool SamplePatch(const GreyImage& image, const Eigen::Vector2d& centre, const Eigen::Matrix2d& warp,
                 Patch& patch) {
  // The extra hundredth covers rounding in single precision.
  const Eigen::Vector2d reach = (kHalfSide + 1.01) * warp.cwiseAbs().rowwise().sum();
  if (!(centre.x() > reach.x() && centre.x() + reach.x() < image.width() - 3 &&
        centre.y() > reach.y() && centre.y() + reach.y() < image.height() - 1)) {
    return false;
  }
  const Eigen::Vector2f c = centre.cast<float>();
  const Eigen::Matrix2f w = warp.cast<float>();
  SamplePatchUnchecked(image.row(0), image.width(),
                       {c.x(), w(0, 0), w(0, 1), c.y(), w(1, 0), w(1, 1)}, patch);
  return true;
}

std::optional<PatchMatch> AlignPatch(const Patch& patch, const GreyImage& image,
                                     const Eigen::Vector2d& start) {
  Eigen::Matrix2f hessian;
  hessian << patch.dx_dx, patch.dx_dy, patch.dx_dy, patch.dy_dy;
  // Damping keeps a patch from wandering along an edge.
  const float damping = kNoiseGradientEnergy + kDampingShare * hessian.trace();
  const Eigen::Matrix2f inverse = (hessian + damping * Eigen::Matrix2f::Identity()).inverse();
  const float patch_energy = patch.energy + 1;

  Eigen::Vector2f corner = (start.array() - kHalfSide).cast<float>();
  float correlation = 0;
  for (int i = 0; i < kMaxSlides; ++i) {
    if (!(corner.x() >= 0 && corner.x() < static_cast<float>(image.width() - kPatchSide) &&
          corner.y() >= 0 && corner.y() < static_cast<float>(image.height() - kPatchSide))) {
      return std::nullopt;
    }
    const Eigen::Vector2i whole = corner.cast<int>();
    const Eigen::Vector2f fraction = corner - whole.cast<float>();
    const PatchCorrelation window = CorrelatePatchUnchecked(
        patch, &image(whole.x(), whole.y()), image.width(), fraction.x(), fraction.y());
    const float inverse_gain = std::sqrt(patch_energy / (std::max(window.energy, 0.0F) + 1));
    correlation = window.values * inverse_gain / patch_energy;
    const Eigen::Vector2f step = inverse * Eigen::Vector2f(window.dx, window.dy) * inverse_gain;
    const float length = step.norm();
    corner -= length > kMaxStepPixels ? step * (kMaxStepPixels / length) : step;
    if (length < kSettledPixels) break;
  }

  const float misfit = 2 * (1 - correlation) * patch_energy / kPatchArea;
  const Eigen::Matrix2f usable = inverse * hessian;
  const Eigen::Matrix2f information = hessian * usable * usable / (kNoiseVariance + misfit);
  return PatchMatch{corner.cast<double>().array() + kHalfSide, information.cast<double>(),
                    correlation};
}

Eigen::Matrix2d PixelWarp(const Camera& camera, const Pose& b_from_a,
                          const Eigen::Vector3d& point_in_a, const Eigen::Vector2d& slope) {
  return PixelWarp(camera, camera, b_from_a, point_in_a, slope);
}

Eigen::Matrix2d PixelWarp(const Camera& a, const Camera& b, const Pose& b_from_a,
                          const Eigen::Vector3d& point_in_a, const Eigen::Vector2d& slope) {
  const Eigen::Vector3d point_in_b = b_from_a * point_in_a;
  const Eigen::Vector2d ray_in_b = point_in_b.hnormalized();
  const Eigen::Matrix<double, 3, 2> along =
      b_from_a.rotation.leftCols<2>() + b_from_a.translation * slope.transpose();
  const Eigen::Matrix2d ray_warp =
      (along.topRows<2>() - ray_in_b * along.row(2)) * (point_in_a.z() / point_in_b.z());
  return b.PixelJacobian(ray_in_b) * ray_warp * a.PixelJacobian(point_in_a.hnormalized()).inverse();
}

}  // namespace stillmap
