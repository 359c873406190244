#pragma once

#include <optional>
#include <span>

#include "stillmap/core/pose.h"

namespace stillmap {

// The unit directions in which two views see one point.
struct BearingPair {
  Eigen::Vector3d a;
  Eigen::Vector3d b;
};

// The angle by which `b` misses its epipolar plane. `gradient` is by an addition to the
// translation, and then a turn on the left of the rotation alone.
struct EpipolarMisfit {
  double radians = 0;
  Vector6d gradient;
};

EpipolarMisfit EpipolarMisfitOf(const BearingPair& pair, const Pose& b_from_a);

// The turn that explains the pairs best if the camera has not moved.
Eigen::Matrix3d FitTurn(std::span<const BearingPair> pairs, Eigen::Matrix3d b_from_a,
                        double sigma_radians);

// b_from_a, with a move of length 1. A short move and a flat scene each allow several answers, so
// it descends from all directions, and gives nothing while two fit about as well. `turn` is that
// of FitTurn. `between` has the same points' directions in a third view, or is empty. Only that
// tells a plane's two answers apart, once the path has bent.
std::optional<Pose> FitTwoViews(std::span<const BearingPair> pairs, const Eigen::Matrix3d& turn,
                                double sigma_radians,
                                std::span<const Eigen::Vector3d> between = {});

}  // namespace stillmap
