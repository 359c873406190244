#include "stillmap/map/guessed_landmarks.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "stillmap/core/epipolar.h"

namespace stillmap {
namespace {

// The poses are uncertain too.
constexpr double kParallaxShare = 0.1;
constexpr int kMaxSightingsAsked = 5;
// Rough guesses err together, so many of them must not pass for a measurement.
constexpr double kSharedGuessFactor = 5;
constexpr double kSettledShare = 0.1;
constexpr double kMaxKeptRoughness = 0.5;

// In standard deviations for each unit of inverse depth.
Eigen::Vector2d ParallaxOf(const Eigen::Vector3d& anchor_in_camera,
                           const Observation& observation) {
  return observation.ray_whitening * Parallax(anchor_in_camera, observation.value.head<2>());
}

// From 0 for an exact guess to 1 for one that may be off by as much as it says.
double RoughnessOf(const Observation& anchor) {
  return std::pow(std::max(anchor.depth_whitening * anchor.value.z(), 1.0), -2);
}

// Leaving its guess aside.
double SeenInformation(const Map& map, const Landmark& landmark, const Pose& anchor_from_world) {
  const Eigen::Vector3d anchor = anchor_from_world.Inverse().translation;
  const int count = static_cast<int>(landmark.sightings.size());
  double information = 0;
  for (int i = count - 1; i > 0; i -= 1 + count / kMaxSightingsAsked) {
    const auto& [keyframe, pixel, seen, weight] = landmark.sightings[i];
    const Eigen::Vector3d eye = map.graph.keyframe(keyframe).shot.camera_from_world * anchor;
    information += kParallaxShare * ParallaxOf(eye, seen).squaredNorm() +
                   seen.depth_whitening * seen.depth_whitening;
  }
  return information;
}

}  // namespace

InverseDepth InverseDepthOf(const Map& map, const Landmark& landmark) {
  const Sighting& anchor = landmark.sightings[0];
  const Pose& pose = map.graph.keyframe(anchor.keyframe).shot.camera_from_world;
  const double value = 1 / std::max((pose * landmark.position).z(), kMinDepthMetres);
  // One whose first anchor is gone has lost its guess.
  const double whitening = anchor.observation.depth_whitening > 0
                               ? anchor.observation.depth_whitening
                               : 1 / anchor.observation.value.z();
  return {value, 1 / std::sqrt(whitening * whitening + SeenInformation(map, landmark, pose))};
}

double AnchorWhitening(const Map& map, const Landmark& landmark) {
  const auto& [keyframe, pixel, anchor, weight] = landmark.sightings[0];
  const double whitening = anchor.depth_whitening;
  if (!anchor.depth_is_guess) return whitening;
  const double roughness = RoughnessOf(anchor);
  const bool is_kept = roughness < kMaxKeptRoughness && !map.graph.keyframe(keyframe).KnowsScale();
  if (!is_kept &&
      SeenInformation(map, landmark, map.graph.PoseOf(keyframe)) > 2 * whitening * whitening) {
    return 0;
  }
  return whitening / (1 + 2 * kSharedGuessFactor * roughness);
}

void AllowForDoubt(const Map& map, const Landmark& landmark,
                   const Eigen::Vector3d& anchor_in_camera, Observation& observation) {
  const double sigma = InverseDepthOf(map, landmark).sigma;
  const Observation& anchor = landmark.sightings[0].observation;
  const double guess_share = RoughnessOf(anchor) * std::pow(sigma * anchor.depth_whitening, 2);
  const double doubt = sigma * (1 + kSharedGuessFactor * guess_share);
  observation.ray_whitening =
      Narrowing(doubt * ParallaxOf(anchor_in_camera, observation)) * observation.ray_whitening;
  observation.depth_whitening /= std::hypot(1, doubt * observation.depth_whitening);
}

bool FollowParallax(Map& map, LandmarkId id, const Observation& observation, const Shot& shot) {
  const Landmark& landmark = map.landmarks[id];
  const auto [inverse_depth, doubt] = InverseDepthOf(map, landmark);
  const Pose world_from_anchor = map.graph.PoseOf(landmark.sightings[0].keyframe).Inverse();
  const Eigen::Vector3d eye = shot.camera_from_world * world_from_anchor.translation;
  const EpipolarLine line{inverse_depth * (shot.camera_from_world * landmark.position - eye), eye};
  const Eigen::Vector2d slope = observation.ray_whitening * line.Slope(inverse_depth);
  const double gain = kParallaxShare * slope.squaredNorm() * doubt * doubt;
  const std::optional<Eigen::Vector3d> residual = Residual(observation, shot, landmark.position);
  if (!residual || gain < 1) return false;
  const double step = -slope.dot(residual->head<2>()) / slope.squaredNorm() * gain / (1 + gain);
  const double fitted = std::clamp(inverse_depth + step, 1 / kHorizonMetres, 0.5 / kMinDepthMetres);
  map.landmarks.SetPosition(
      id, world_from_anchor.translation +
              (landmark.position - world_from_anchor.translation) * inverse_depth / fitted);
  return doubt > kSettledShare * fitted && doubt / std::sqrt(1 + gain) < kSettledShare * fitted;
}

}  // namespace stillmap
