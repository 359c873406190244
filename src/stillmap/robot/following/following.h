#pragma once

#include "stillmap/people/spotter.h"
#include "stillmap/people/watcher.h"
#include "stillmap/robot/following/follower.h"
#include "stillmap/robot/following/target_placer.h"
#include "stillmap/robot/sensing/perception.h"

namespace stillmap::robot {

// The closed loop: from a robot's messages, through the networks and SLAM, to its commands.
class Following {
 public:
  // With gestures, it waits for the one that says follow.
  Following(const Description& robot, people::Spotter spotter, const people::WatchOptions& options);

  // One control period. Throws InputError if nobody is at the chosen pixel.
  void Step(Robot& robot);
  // Stops the robot.
  SlamResult Finish(Robot& robot);

  const Description& description() const { return description_; }
  const Perception& perception() const { return perception_; }
  const people::Watcher& watcher() const { return watcher_; }
  const Follower& follower() const { return follower_; }
  double seconds() const { return ToSeconds(steps_ * kControlPeriod); }

  // Of the last step. It looks at the latest frame, if any has come.
  const std::optional<Frame>& frame() const { return frame_; }
  std::size_t frames_heard() const { return frames_heard_; }
  const people::Glance& glance() const { return glance_; }
  const Lead& lead() const { return lead_; }
  const BaseState& state() const { return state_; }

 private:
  Description description_;
  people::Spotter spotter_;
  people::Watcher watcher_;
  TargetPlacer placer_;
  Perception perception_;
  Follower follower_;

  int steps_ = 0;
  std::optional<Frame> frame_;
  std::optional<Time> last_frame_;
  std::size_t frames_heard_ = 0;
  people::Glance glance_;
  Lead lead_;
  BaseState state_;
};

}  // namespace stillmap::robot
