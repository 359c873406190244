#pragma once

#include <optional>
#include <vector>

#include "stillmap/robot/state.h"

namespace stillmap::robot {

// A polyline that is read by the distance along it. It may be a single point.
class Route {
 public:
  explicit Route(std::vector<Vector3d> corners);

  const std::vector<Vector3d>& corners() const { return corners_; }
  double length() const { return along_.back(); }

  // The ends hold beyond the length.
  Vector3d At(double distance) const;
  // The bearing in which it goes on from there, unless it goes nowhere.
  std::optional<double> CourseAt(double distance) const;
  // The distance along it, between the two given, at which it comes nearest to the point.
  double Nearest(const Vector3d& point, double from, double to) const;
  Route CutAt(double distance) const;

 private:
  std::vector<Vector3d> corners_;
  std::vector<double> along_;
};

}  // namespace stillmap::robot
