#pragma once

#include "stillmap/results/summary.h"
#include "stillmap/robot/navigation/route.h"
#include "stillmap/robot/sensing/perception.h"
#include "stillmap/ros/live_robot.h"

namespace stillmap::ros {

// All that a node which drives a robot does but talk to ROS. Receive and TakeWarnings may be called
// from a thread of their own.
class BehaviourNode {
 public:
  virtual ~BehaviourNode() = default;

  void Receive(TopicRole role, const std::string& type, std::string_view bytes) {
    robot_.Receive(role, type, bytes);
  }
  // One control period, or before the robot has been described, a short wait for that.
  std::vector<Publication> Step();
  std::vector<Publication> Stop();
  // Writes the results, and gives the summary as JSON. Throws InputError if it never began.
  std::string Finish(bool was_interrupted);

  // What it waits for in order to begin.
  const std::string& lack() const { return robot_.lack(); }
  bool IsOver() const { return is_over_; }
  double seconds() const { return seconds_; }
  Warnings TakeWarnings() { return robot_.TakeWarnings(); }

 protected:
  struct Progress {
    const robot::Perception& perception;
    std::string_view state;
    const robot::Route& route;
    bool is_over = false;
  };

  // `activity` is for errors. Throws InputError.
  BehaviourNode(RobotSettings settings, std::string_view activity,
                const std::filesystem::path& folder, const FileNames& names, FileNames kept);

  const std::filesystem::path& draft() const { return folder_.draft(); }

  virtual void Begin(const robot::Description& description, int threads) = 0;
  virtual Progress Act(LiveRobot& robot) = 0;
  virtual results::Json Conclude(LiveRobot& robot, bool was_interrupted, int threads) = 0;

  MessageHeader HeaderInMap() const { return {robot_.now(), settings_.node.frames.map}; }

 private:
  void Publish(const Progress& progress);

  RobotSettings settings_;
  std::string_view activity_;
  LiveRobot robot_;
  std::string folder_note_;
  ResultFolder folder_;
  bool has_begun_ = false;
  bool is_over_ = false;
  double seconds_ = 0;
  int steps_ = 0;
  std::string_view state_;
  std::vector<Eigen::Vector3d> route_;
};

}  // namespace stillmap::ros
