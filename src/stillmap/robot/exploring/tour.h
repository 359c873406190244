#pragma once

#include "stillmap/robot/exploring/frontiers.h"
#include "stillmap/robot/exploring/lookout.h"
#include "stillmap/robot/situation.h"

namespace stillmap::robot {

struct TourStop {
  double distance = 0;  // Along the route.
  double heading = 0;
  // The heading was chosen for its view, so the robot waits for it. Else it is the route's course.
  bool is_lookout = false;
};

// A route towards a frontier, with a heading for each metre. The first waypoint is where the robot
// stands.
struct Tour {
  Vector3d goal;
  Route route;
  std::vector<TourStop> waypoints{};
  double score = 0;
};

// The first level: the best of the tours to all frontiers. Nothing if none can be reached.
std::optional<Tour> PlanTour(const Situation& now, const Description& robot,
                             const ExplorationMethod& method,
                             const Disappointments& disappointments);

}  // namespace stillmap::robot
