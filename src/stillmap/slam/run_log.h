#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/map/tied_pose.h"
#include "stillmap/slam/slam_result.h"

namespace stillmap {

// A map without scale has no lengths for the way from the camera to another sensor.
inline Pose ExtrinsicsIn(const Pose& camera_from_sensor, bool is_metric) {
  return camera_from_sensor.Scaled(is_metric ? 1 : 0);
}

// A map with fewer frames than this has come to nothing.
inline constexpr int kMinFramesToKeep = 5;

// Remembers what became of each frame. Frames are tied to keyframes, so that their poses follow
// later adjustments of the map, and their map ids follow merges.
class RunLog {
 public:
  RunLog();

  // Returns the result as it is given out. Adds a warning when the track is lost.
  FrameResult Add(FrameResult result);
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
  SlamResult Finish(const Map& map, const Pose& camera_from_sensor);

 private:
  void WarnOfPieces();

  SlamResult result_;
  int stale_frames_ = 0;
  bool has_track_ = false;
  std::string trouble_;
  std::vector<TiedPose> ties_;
};

}  // namespace stillmap
