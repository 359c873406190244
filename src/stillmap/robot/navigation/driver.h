#pragma once

#include "stillmap/robot/navigation/controller.h"
#include "stillmap/robot/navigation/route.h"
#include "stillmap/robot/situation.h"

namespace stillmap::robot {

// Follows a route, and turns the camera on the way, clear of obstacles and movers.
class Driver {
 public:
  // A place on the route counts as reached within this.
  static constexpr double kArrivalMetres = 0.15;

  // In haste it slows less where there is little room, and rather veers than brakes.
  enum class Pace : std::uint8_t { kCalm, kHasty };

  explicit Driver(const Description& robot, Pace pace = Pace::kCalm);

  void Follow(Route route);
  // Goes on, but no further along the route than `stop_at`. `heading` is the head's; a robot that
  // can neither slide nor pan takes it only once it has stopped.
  Rates Step(const Situation& now, double stop_at, double heading);
  // Slows another's command, as it does its own, until the robot could stop in time.
  Rates Guard(const Situation& now, const Rates& command) const;

  const Route& route() const { return route_; }
  double progress() const { return progress_; }
  // At the last step, something stood on the route ahead, or the robot was far off it.
  bool is_blocked() const { return is_blocked_; }
  // At the last step, from the nearest obstacle.
  const Vector3d& way_out() const { return way_out_; }

 private:
  Aim AimFor(const BaseState& state, const Clearance& clearance, double stop_at,
             double heading) const;
  bool IsBlocked(const Clearance& clearance) const;

  Body body_;
  bool sees_all_round_;
  Pace pace_;
  Controller controller_;
  Route route_{{Vector3d::Zero()}};
  double progress_ = 0;
  bool is_blocked_ = false;
  Vector3d way_out_ = Vector3d::Zero();
};

}  // namespace stillmap::robot
