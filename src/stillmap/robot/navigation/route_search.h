#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/robot/navigation/route.h"
#include "stillmap/robot/space/clearance.h"

namespace stillmap::robot {

// How far a route keeps the robot's middle from obstacles.
inline double InflationOf(const Body& body) { return body.radius + (body.Flies() ? 0.2 : 0.1); }

// The best routes from one place to all others, through cells that are known to be free, by one
// pass of Dijkstra's method. It refers to the space and the clearance.
class RouteSearch {
 public:
  // From a start that is too tight, routes first lead to where there is more room.
  RouteSearch(const OddsField& space, const Clearance& clearance, const Vector3d& start,
              double inflation);

  // Whether the robot fits into the cell, and can get there.
  bool Reaches(int index) const { return parents_[index] >= 0 && clearance_[index] >= inflation_; }
  bool Reaches(const Vector3d& point) const;
  // Nothing if it does not reach the goal.
  std::optional<Route> RouteTo(const Vector3d& goal) const;
  // Of the places that it reaches, if any.
  std::optional<Vector3d> NearestTo(const Vector3d& point) const;

 private:
  void Search(int first);
  bool HasRoom(const Vector3d& from, const Vector3d& to, double room) const;

  const OddsField& space_;
  const Clearance& clearance_;
  Vector3d start_;
  float inflation_;
  std::vector<int> parents_;
};

}  // namespace stillmap::robot
