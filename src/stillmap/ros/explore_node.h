#pragma once

#include "stillmap/robot/exploring/exploration.h"
#include "stillmap/ros/live_robot.h"

namespace stillmap::ros {

// All that `stillmap explore ros` does but talk to ROS. Receive and TakeWarnings may be called from
// a thread of their own.
class ExploreNode {
 public:
  // Throws InputError.
  ExploreNode(RobotSettings settings, const robot::Method& method, std::filesystem::path folder);

  void Receive(Role role, const std::string& type, std::string_view bytes) {
    robot_.Receive(role, type, bytes);
  }
  // One control period, or before the robot has been described, a short wait for that.
  std::vector<Publication> Step();
  std::vector<Publication> Stop();
  // Writes the results, and gives the summary as JSON. Throws InputError if it never began.
  std::string Finish(bool was_interrupted);

  // What it waits for in order to begin.
  const std::string& lack() const { return robot_.lack(); }
  bool IsOver() const { return exploration_ && exploration_->explorer().IsOver(); }
  double seconds() const { return exploration_ ? exploration_->seconds() : 0; }
  Warnings TakeWarnings() { return robot_.TakeWarnings(); }

 private:
  void PublishProgress(const robot::Exploration& exploration);

  RobotSettings settings_;
  robot::Method method_;
  std::filesystem::path folder_;
  LiveRobot robot_;
  std::unique_ptr<robot::Exploration> exploration_;
  std::optional<robot::Phase> phase_;
  std::vector<Eigen::Vector3d> route_;
  double mapped_at_ = 0;
};

}  // namespace stillmap::ros
