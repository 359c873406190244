#pragma once

#include <array>
#include <span>

#include "stillmap/robot/description.h"
#include "stillmap/robot/space/clearance.h"

namespace stillmap::robot {

inline constexpr int kHorizonSteps = 20;
// The commands of all steps.
using Commands = Eigen::Matrix<double, kRateCount, kHorizonSteps>;

// Where the robot should be after each step. Its angles are within a half turn of the robot's.
struct Aim {
  std::array<Vector3d, kHorizonSteps> positions;
  double heading = 0;
  std::optional<double> course{};  // For the base, if it has to point the way.
  double max_speed = 0;
};

// The problem of model-predictive control, after equations 2.14 to 2.17 of Bonetto's thesis.
struct Horizon {
  const Body& body;
  const BaseState& state;
  const Aim& aim;
  const Clearance& clearance;
  std::span<const TrackedMover> movers;

  // Also gives its derivatives by the commands.
  double Cost(const Commands& commands, Commands& gradient) const;
  // The nearest that the joints can follow.
  Commands Limited(Commands commands) const;
};

}  // namespace stillmap::robot
