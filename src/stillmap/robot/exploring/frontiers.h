#pragma once

#include <functional>

#include "stillmap/robot/navigation/route_search.h"

namespace stillmap::robot {

// Whether enough is unknown around a point to be worth going there. A table leg's shadow is not.
bool IsFrontier(const OddsField& space, const Vector3d& point);

// A goal for each stretch of reachable free cells that border on the unknown: the cell nearest to
// its middle. The longest stretches come first.
std::vector<Vector3d> FindFrontiers(const OddsField& space, const RouteSearch& search,
                                    const std::function<bool(const Vector3d&)>& is_dropped);

// The goals that have been tried in vain.
class Disappointments {
 public:
  // At a sum of 1, the place is dropped.
  void Add(const Vector3d& goal, double weight);
  bool IsDropped(const Vector3d& point) const;
  int CountDropped() const;

 private:
  std::vector<std::pair<Vector3d, double>> places_;
};

}  // namespace stillmap::robot
