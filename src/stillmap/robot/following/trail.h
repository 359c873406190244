#pragma once

#include <deque>

#include "stillmap/robot/navigation/route_search.h"
#include "stillmap/robot/situation.h"

namespace stillmap::robot {

// Where the target has walked. The camera has seldom seen the floor there, but it must be free.
class Trail {
 public:
  void Add(const Vector3d& place);

  // Round the bystanders, to the nearest place to the goal that the robot can reach. It may be
  // where it stands. It keeps to the way to `bound_for` if that is free, so as not to dither
  // between two routes that are as good.
  Route RouteTowards(const Situation& now, const Body& body, const Vector3d& bound_for,
                     const Vector3d& goal) const;

 private:
  OddsField SpaceTowards(const Situation& now, const Vector3d& goal) const;

  std::deque<Vector3d> places_;
};

}  // namespace stillmap::robot
