#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/core/rig.h"
#include "stillmap/map/tied_pose.h"
#include "stillmap/slam/slam_result.h"

namespace stillmap {

// A map with fewer frames than this has come to nothing.
inline constexpr int kMinFramesToKeep = 5;

// Remembers what became of each frame. Frames are tied to keyframes, so that their poses follow
// later adjustments of the map, and their map ids follow merges. Whichever sensor a frame is of, it
// adds to one trajectory of the base.
class RunLog {
 public:
  // Holds a reference to the rig.
  explicit RunLog(const Rig& rig);

  // Gives a result its pose and covariance, from a sensor's own pose and the covariance of a step.
  void GivePose(const Sensor& sensor, const Pose& world_from_own, const Matrix6d& of_step,
                bool is_metric, FrameResult& result) const;
  // Returns the result as it is given out. Adds a warning when the track is lost.
  FrameResult Add(const Sensor& sensor, FrameResult result);
  void Add(const Closure& closure) { result_.closures.push_back(closure); }
  void Warn(std::string text) { result_.warnings.push_back(std::move(text)); }

  bool empty() const { return result_.frames.empty(); }
  const std::vector<std::string>& warnings() const { return result_.warnings; }
  StageTimes& times() { return result_.times; }

  // Gives the cause for frames that are not tracked from now on, unless there is one already.
  void NoteTrouble(std::string_view cause);
  // Frames from the first time to the second repeated a frame that was no longer true.
  // Returns how many they are.
  int Retract(const std::pair<Time, Time>& span);

  // Whether a map that has so many frames when the run ends has come to something.
  bool IsWorthKeeping(int frames) const {
    return frames >= kMinFramesToKeep ||
           2 * static_cast<std::size_t>(frames) > result_.frames.size();
  }
  bool HasGivenPose() const { return !result_.live_trajectory.poses.empty(); }

  // Gives all that no front end has to add. The frames of a map that was given up are lost.
  SlamResult Finish(const Map& map);

 private:
  void WarnOfPieces();

  const Rig& rig_;
  Pose rig_from_output_ = rig_.RigFromSensor();
  SlamResult result_;
  int stale_frames_ = 0;
  bool has_track_ = false;
  std::string trouble_;
  std::vector<TiedPose> ties_;
  std::vector<const Sensor*> sensors_;  // Of each tie.
};

}  // namespace stillmap
