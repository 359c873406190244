#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/map/slam_result.h"
#include "stillmap/map/tied_pose.h"

namespace stillmap {

// A map without scale has no lengths for the way from the camera to another sensor.
inline Pose MountIn(const Pose& camera_from_sensor, bool is_metric) {
  return camera_from_sensor.Scaled(is_metric ? 1 : 0);
}

// A map with fewer frames than this has come to nothing.
inline constexpr int kMinFramesToKeep = 5;

// Remembers what became of each frame. Frames are tied to keyframes, so that their poses follow
// later adjustments of the map, and their map ids follow merges.
class RunLog {
 public:
  // Adds a warning when the track is lost, and for a run that ends in pieces.
  explicit RunLog(std::vector<std::string>& warnings);

  // An untracked frame comes with the last pose that there was, if any.
  void Add(const FrameResult& result, const TiedPose& pose);

  // For the first frame of a map that follows a loss. No pose is given out for it, but it counts as
  // tracked if the map comes to something.
  FrameResult AddFirstOfMap(const FrameResult& result);

  // Gives the cause for frames that are not tracked from now on, unless there is one already.
  void NoteTrouble(std::string_view cause);
  // Frames from the first time to the second repeated a frame that was no longer true.
  // Returns how many they are.
  int Retract(const std::pair<Time, Time>& span);

  // Whether a map that has so many frames when the run ends has come to something.
  bool IsWorthKeeping(int frames) const {
    return frames >= kMinFramesToKeep || 2 * static_cast<std::size_t>(frames) > frames_.size();
  }
  bool HasGivenPose() const { return !live_.poses.empty(); }

  // Fills in the frames, both trajectories, the number of maps and the largest island, but for its
  // points. The frames of a map that was given up are lost.
  void Finish(const Map& map, const Pose& camera_from_sensor, SlamResult& result);

 private:
  void WarnOfPieces(const SlamResult& result);

  std::vector<std::string>& warnings_;
  int stale_frames_ = 0;
  bool has_track_ = false;
  std::string trouble_;
  std::vector<FrameStatus> frames_;
  std::vector<TiedPose> ties_;
  Trajectory live_;
};

}  // namespace stillmap
