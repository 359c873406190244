#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/robot/sensing/ghost_hunter.h"
#include "stillmap/robot/sensing/localiser.h"
#include "stillmap/robot/sensing/mover_tracker.h"
#include "stillmap/robot/situation.h"
#include "stillmap/robot/space/chart.h"

namespace stillmap::robot {

struct PerceptionOptions {
  bool merges_state = true;  // As Reckoner::Joint.
  bool use_thread = true;    // The results are the same either way.
};

// Makes a situation of a robot's messages.
class Perception {
 public:
  Perception(const Description& robot, const PerceptionOptions& options);
  Perception(const Perception&) = delete;
  Perception& operator=(const Perception&) = delete;

  // With all that has come in one control period, oldest first.
  Situation Update(std::span<const Message> messages);

  const Localiser& localiser() const { return localiser_; }
  const Reckoner& reckoner() const { return reckoner_; }
  const VoxelMap& map() const { return chart_.map(); }

  // Adjusts the map a last time, and draws the voxels anew.
  SlamResult Finish();

 private:
  void Reckon(const Message& message);
  void TakeScan(const LidarScan& scan, const Mount& scanner);
  void TakeFrame(const Frame& frame);
  void TrackMoversIn(const Glimpse& glimpse, Time time, const Pose& odom_from_camera);
  void DisownGhosts();
  std::string SilentSensor() const;
  Situation Describe() const;

  Description robot_;
  Reckoner reckoner_;
  Localiser localiser_;
  Chart chart_;
  Sweeps sweeps_;
  MoverTracker movers_;
  GhostHunter ghost_hunter_;

  // On the behaviour's clock.
  Time now_{};
  std::map<std::string, Time> heard_at_;
  // On the sensors'.
  std::optional<Time> last_frame_;
  std::optional<Time> last_glimpse_;
  std::optional<TiedPose> last_tracked_;
  bool has_pose_ = false;
};

}  // namespace stillmap::robot
