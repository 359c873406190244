#include "stillmap/slam/distant_landmarks.h"

#include <cmath>

namespace stillmap {
namespace {

// Per metre: from 3 m to the horizon. No measured depth is as uncertain.
constexpr double kGuessedInverseDepth = 0.18;
constexpr double kGuessSigma = 0.12;

// How the ray of a point moves with its inverse depth in the anchor.
Eigen::Vector2d ParallaxOf(const Eigen::Vector3d& anchor_in_camera,
                           const Observation& observation) {
  return observation.ray_whitening *
         (anchor_in_camera.head<2>() - observation.value.head<2>() * anchor_in_camera.z());
}

}  // namespace

void GuessDistance(Observation& observation) {
  observation.value.z() = kGuessedInverseDepth;
  observation.depth_whitening = 1 / kGuessSigma;
}

bool IsDistant(const Observation& anchor) { return anchor.depth_whitening < 1.01 / kGuessSigma; }

double InverseDepthDoubt(const Map& map, const Landmark& landmark) {
  // The poses are uncertain too.
  constexpr double kParallaxShare = 0.1;
  const Eigen::Vector3d anchor = map.PoseOf(landmark.sightings[0].keyframe).Inverse().translation;
  double information = 1 / (kGuessSigma * kGuessSigma);
  for (const Sighting& sighting : landmark.sightings) {
    const Observation& seen = sighting.observation;
    information +=
        kParallaxShare * ParallaxOf(map.PoseOf(sighting.keyframe) * anchor, seen).squaredNorm();
    if (!IsDistant(seen)) information += seen.depth_whitening * seen.depth_whitening;
  }
  return 1 / std::sqrt(information);
}

void AllowForDoubt(double doubt, const Eigen::Vector3d& anchor_in_camera,
                   Observation& observation) {
  // The whitened covariance becomes I + e e^T, and this is its inverse root.
  const Eigen::Vector2d e = doubt * ParallaxOf(anchor_in_camera, observation);
  const double length = std::sqrt(1 + e.squaredNorm());
  const Eigen::Matrix2d shrink =
      Eigen::Matrix2d::Identity() - e * e.transpose() / (length * (length + 1));
  observation.ray_whitening = shrink * observation.ray_whitening;
  observation.depth_whitening /= std::hypot(1, doubt * observation.depth_whitening);
}

}  // namespace stillmap
