#pragma once

#include "stillmap/core/arm.h"
#include "stillmap/robot/fetching/tops.h"
#include "stillmap/robot/navigation/driver.h"
#include "stillmap/robot/navigation/route_search.h"

namespace stillmap::robot {

// To a place from which the camera sees the thing and the arm reaches it, if there is one. It keeps
// away from the places that were `tried`, where it can.
std::optional<Route> RouteToReach(const Situation& now, const Description& robot,
                                  const ArmDescription& arm, const Vector3d& thing,
                                  std::span<const Vector3d> tried);

// A near place that the search reaches, and from which the top is shown, if there is one.
std::optional<Vector3d> PlaceToSee(const Vector3d& top, const Tops& tops, const Situation& now,
                                   const RouteSearch& search);

// A command along the driver's route, or nothing once the robot is so far short of its end and the
// camera faces the point.
std::optional<Rates> DriveToFace(const Situation& now, const Description& robot,
                                 const Vector3d& point, double short_of, Driver& driver);

}  // namespace stillmap::robot
