#pragma once

#include "stillmap/sim/ros/robot_frames.h"
#include "stillmap/sim/simulation.h"

namespace stillmap::sim {

// A simulation's robots as ROS 2 sees them, with messages as CDR. TF has what a real robot would
// know, so true poses are only on topics of their own.
class LiveRobots {
 public:
  // A robot stops so long after its last command.
  static constexpr Time kCommandLifetime = std::chrono::milliseconds(500);

  // Until its first command a robot stands, or if they `drive_themselves`, does as the scenario
  // says. Throws InputError.
  LiveRobots(Scenario scenario, const std::filesystem::path& assets, bool drive_themselves);

  // Each topic that it publishes, with its type.
  std::vector<std::pair<std::string, std::string>> Topics() const;
  // For each robot.
  std::vector<std::string> CommandTopics() const;

  // Takes a Twist or a TwistStamped. Throws InputError.
  void Command(std::size_t robot, std::string_view message, bool is_stamped);
  std::vector<Publication> Advance(Time duration);

  Time now() const { return now_; }

 private:
  const Scenario& scenario() const { return simulation_.experiment().scenario; }
  Robot& RobotAt(std::size_t index) { return simulation_.robot(scenario().robots[index].name); }
  Publication StaticLinks() const;
  void Publish(std::size_t robot, const Message& message, std::vector<Publication>& out) const;

  Simulation simulation_;
  std::vector<RobotFrames> frames_;
  std::vector<Time> stop_at_;
  Time now_{};
};

}  // namespace stillmap::sim
