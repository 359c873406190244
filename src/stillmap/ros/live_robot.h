#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/live/image_intake.h"
#include "stillmap/ros/inbox.h"
#include "stillmap/ros/robot_survey.h"

namespace stillmap::ros {

// A ROS 2 robot behind the interface that behaviours drive. Messages come and go as CDR, and topics
// that it publishes have their short names. Receive may be called from a thread of its own.
class LiveRobot final : public Robot {
 public:
  explicit LiveRobot(RobotSettings settings);

  void Receive(TopicRole role, const std::string& type, std::string_view bytes) {
    inbox_.Receive(role, type, bytes);
  }
  // Waits briefly for what describes the robot. Nothing until all that has been heard; `lack` then
  // says what has not. Throws InputError for a camera that is mounted where it cannot be.
  std::optional<robot::Description> Describe();
  const std::string& lack() const { return survey_.lack; }

  // Time passes as the odometry's stamps say. When that falls silent, commands stop the robot.
  // Throws InputError if time goes back.
  std::vector<Message> Advance(Time duration) override;
  void Command(const Setpoint& setpoint) override;

  // That of the last odometry that was given out.
  Time now() const { return last_odometry_.value_or(StampedPose()).time; }
  // Adds `map` to `odom`, unless the robot has no such frame or another node places it.
  void PublishPose(const Pose& map_from_base);
  void Publish(Publication publication) { publications_.push_back(std::move(publication)); }
  std::vector<Publication> TakePublications() { return std::exchange(publications_, {}); }
  Warnings TakeWarnings() { return inbox_.TakeWarnings(settings_.node); }

 private:
  Time HorizonOf(const Heard& heard) const;
  void TakeMotion(Heard& heard, Time until, std::vector<Message>& messages);
  Message DecodeFrame(const ReceivedFrame& frame);
  Message DecodeScan(const Received& scan) const;

  const RobotSettings settings_;
  Inbox inbox_;
  RobotSurvey survey_;
  std::unique_ptr<ImageIntake> intake_;
  std::optional<StampedPose> last_odometry_;  // Of the base.
  bool is_silent_ = false;
  std::vector<Publication> publications_;
};

}  // namespace stillmap::ros
