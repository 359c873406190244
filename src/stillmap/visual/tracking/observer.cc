#include "stillmap/visual/tracking/observer.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include "stillmap/imaging/patch.h"

namespace stillmap {
namespace {

// Keeps the covariance finite along an edge.
constexpr double kMaxSigmaPixels = 20;
// What calibration and the change of viewpoint leave, however sharp the patch.
constexpr double kMinSigmaPixels = 0.4;
// Blur leaves open at which instant of the exposure a point was where it is found.
constexpr double kTimingSigmaSeconds = 0.001;

}  // namespace

std::optional<Observation> Observer::Observe(const Eigen::Vector2d& pixel,
                                             const Eigen::Matrix2d& information,
                                             std::optional<double> expected_depth) const {
  const Eigen::Vector2d ray = grid_.camera().RayOf(pixel);
  Observation observation;
  if (const std::optional<InverseDepth> measured = depth_.Measure(pixel, ray, expected_depth)) {
    observation.value << ray, measured->value;
    observation.depth_whitening = 1 / measured->sigma;
  } else if (expected_depth) {
    observation.value << ray, 1 / *expected_depth;
  } else {
    return std::nullopt;
  }

  CompleteRay(pixel, information, observation);
  return observation;
}

Observation Observer::ObserveGuess(const Eigen::Vector2d& pixel, const Eigen::Matrix2d& information,
                                   const InverseDepth& guess) const {
  Observation observation{.depth_whitening = 1 / guess.sigma, .depth_is_guess = true};
  observation.value << grid_.camera().RayOf(pixel), guess.value;
  CompleteRay(pixel, information, observation);
  return observation;
}

void Observer::CompleteRay(const Eigen::Vector2d& pixel, const Eigen::Matrix2d& information,
                           Observation& observation) const {
  const Camera& camera = grid_.camera();
  const Eigen::Vector2d ray = observation.value.head<2>();
  const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
  const Eigen::Matrix2d pixel_by_ray = camera.PixelJacobian(ray);
  const Eigen::Vector3d point = ray.homogeneous() / observation.value.z();
  const Eigen::Vector2d smear = pixel_by_ray * RayJacobian(point) * velocity_ * kTimingSigmaSeconds;
  const double floor = kMinSigmaPixels * LevelScale(grid_.finest_level());
  const Eigen::Matrix2d covariance =
      kPatchOverconfidence *
          (information + identity / (kMaxSigmaPixels * kMaxSigmaPixels)).inverse() +
      (floor * floor + smear.squaredNorm() / 4) * identity + smear * smear.transpose();
  observation.ray_whitening = Eigen::Matrix2d(covariance.llt().matrixL()).inverse() * pixel_by_ray;
  observation.row_phase = camera.RowPhase(pixel);
  if (depth_.warp().kind == CalibrationWarp::Kind::kLens) {
    observation.value += depth_.warp().At(ray);
  }
}

}  // namespace stillmap
