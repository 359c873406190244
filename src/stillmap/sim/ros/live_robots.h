#pragma once

#include "stillmap/sim/ros/robot_frames.h"
#include "stillmap/sim/simulation.h"

namespace stillmap::sim {

// A simulation's robots as ROS 2 sees them, with messages as CDR. TF has what a real robot would
// know, so true poses are only on topics of their own.
class LiveRobots {
 public:
  // The base and the pan joint each stop so long after their last command.
  static constexpr Time kCommandLifetime = std::chrono::milliseconds(500);

  // Until its first command a robot stands, or if they `drive_themselves`, does as the scenario
  // says. Throws InputError.
  LiveRobots(Scenario scenario, const std::filesystem::path& assets, bool drive_themselves);

  // Each topic that it publishes, with its type.
  std::vector<std::pair<std::string, std::string>> Topics() const;
  // For each robot: the base's, and the pan joint's or else an empty name.
  std::vector<std::pair<std::string, std::string>> CommandTopics() const;

  // They take a Twist or a TwistStamped, and a Float64MultiArray. Both throw InputError.
  void Command(std::size_t robot, std::string_view message, bool is_stamped);
  void CommandPan(std::size_t robot, std::string_view message);
  std::vector<Publication> Advance(Time duration);

  Time now() const { return now_; }

 private:
  struct Orders {
    Setpoint setpoint;
    Time base_stops_at = Time::max();
    Time pan_stops_at = Time::max();
  };

  const Scenario& scenario() const { return simulation_.experiment().scenario; }
  Robot& RobotAt(std::size_t index) { return simulation_.robot(scenario().robots[index].name); }
  Publication StaticLinks() const;
  void Publish(std::size_t robot, const Message& message, std::vector<Publication>& out) const;

  Simulation simulation_;
  std::vector<RobotFrames> frames_;
  std::vector<Orders> orders_;
  Time now_{};
};

}  // namespace stillmap::sim
