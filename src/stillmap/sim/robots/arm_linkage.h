#pragma once

#include "stillmap/core/arm.h"
#include "stillmap/sim/scene/scene.h"

// The simulated arm's measures and shapes: a turret, a shoulder, an elbow, a wrist that keeps the
// hand level, and two fingers. All is in the frame of the robot's body.
namespace stillmap::sim {

inline constexpr int kArmLinks = 5;

const ArmDescription& SimulatedArm();

// In the order upper arm, forearm, hand and fingers, with their keys at rest.
std::vector<Mover> MakeArmLinks();

// Each link lies along its x axis. The place must be within reach.
std::array<MotionKey, kArmLinks> LinkPoses(const ArmState& state, double seconds);

}  // namespace stillmap::sim
