#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/robot/sensing/ghost_hunter.h"
#include "stillmap/robot/sensing/mover_tracker.h"
#include "stillmap/robot/sensing/robot_slam.h"
#include "stillmap/robot/situation.h"
#include "stillmap/robot/space/occupancy_mapper.h"

namespace stillmap::robot {

struct PerceptionOptions {
  bool merges_state = true;         // As DeadReckoning::Joint.
  bool use_thread = true;           // The results are the same either way.
  std::vector<ClassUse> classes{};  // Of the detections that frames bring.
};

// Makes a situation of a robot's messages.
class Perception {
 public:
  Perception(const Description& robot, const PerceptionOptions& options);
  Perception(const Perception&) = delete;
  Perception& operator=(const Perception&) = delete;

  // With all that has come in one control period, oldest first. `people` are places in
  // the camera's frame at the last image, which stay out of the map and are kept clear of.
  Situation Update(std::span<const Message> messages, std::span<const Vector3d> people = {});

  // Of the last two seconds. Odometry must have come.
  Pose MapFromCamera(Time time) const { return slam_.Place(dead_reckoning_.At(time).state); }
  // By dead reckoning.
  double distance() const {
    return dead_reckoning_.has_started() ? dead_reckoning_.latest().distance : 0;
  }

  const RobotSlam& slam() const { return slam_; }
  const DeadReckoning& dead_reckoning() const { return dead_reckoning_; }
  const VoxelMap& map() const { return occupancy_.map(); }

  // Adjusts the map a last time, and draws the voxels anew.
  SlamResult Finish();

 private:
  void Reckon(const Message& message);
  void TakeScan(const LidarScan& scan, const Extrinsics& scanner);
  void TakeFrame(const Message& message, std::span<const Vector3d> people);
  void TrackMoversIn(const DepthThumbnail& thumbnail, Time time, const Pose& odom_from_camera);
  void DisownGhosts();
  std::string SilentSensor() const;
  Situation Describe() const;
  std::vector<TrackedMover> Movers() const;

  Description robot_;
  DeadReckoning dead_reckoning_;
  RobotSlam slam_;
  OccupancyMapper occupancy_;
  Sweeps sweeps_;
  MoverTracker movers_;
  GhostHunter ghost_hunter_;

  // On the behaviour's clock.
  Time now_{};
  std::map<std::string, Time> heard_at_;
  // On the sensors'.
  std::optional<Time> last_frame_;
  std::optional<Time> last_thumbnail_;
  std::optional<TiedPose> last_tracked_;
  bool has_pose_ = false;
  std::vector<Vector3d> people_;  // In `odom`.
};

}  // namespace stillmap::robot
