#pragma once

#include "stillmap/core/arm.h"
#include "stillmap/robot/navigation/route_search.h"
#include "stillmap/robot/situation.h"

namespace stillmap::robot {

// To a place from which the camera sees the thing and the arm reaches it, if there is one. It keeps
// away from the places that were `tried`, where it can.
std::optional<Route> RouteToReach(const Situation& now, const Description& robot,
                                  const ArmDescription& arm, const Vector3d& thing,
                                  std::span<const Vector3d> tried);

}  // namespace stillmap::robot
