#include "stillmap/visual/recognition/view_loop.h"

namespace stillmap {
namespace {

// Far more than tracking drifts, but less than the distance between two rooms.
constexpr double kLoopSlackMetres = 0.25;
constexpr double kLoopSlackRadians = 0.1;
constexpr double kDriftShare = 0.04;
constexpr double kDriftFactorWithoutScale = 5;
constexpr double kDriftRadiansPerMetre = 0.01;
// Without shared landmarks, a step may have rested on prediction.
constexpr double kLinkPenaltyMetres = 5;

// A smaller error is left to the local adjustment.
constexpr double kUrgentMetres = 0.02;
constexpr double kUrgentRadians = 0.008;
constexpr double kUrgentGrowth = 0.03;

// The sightings speak for themselves. A trace of them holds the link should they be lost.
constexpr double kTraceOfLandmarks = 0.01;

}  // namespace

LoopConstraint LoopConstraintOf(const Map& map, KeyframeId query, Recognition recognition) {
  const double factor = map.graph.keyframe(query).KnowsScale() ? 1 : kDriftFactorWithoutScale;
  LoopConstraint loop{
      query,
      {recognition.keyframe, query, recognition.camera_from_keyframe, recognition.information},
      recognition.depth_information + kTraceOfLandmarks * recognition.information,
      std::move(recognition.landmarks),
      recognition.scale,
      DriftModel{Eigen::Array3d::Constant(kLoopSlackMetres),
                 Eigen::Array3d::Constant(factor * kDriftShare), kLoopSlackRadians,
                 factor * kDriftRadiansPerMetre, kLinkPenaltyMetres}};
  const Pose error = loop.ErrorIn(map);
  loop.is_urgent = error.translation.norm() >= kUrgentMetres ||
                   error.AngleRadians() >= kUrgentRadians ||
                   std::abs(loop.scale - 1) >= kUrgentGrowth;
  return loop;
}

}  // namespace stillmap
