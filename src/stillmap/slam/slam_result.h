#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/core/coloured_mesh.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/map/stage_times.h"
#include "stillmap/map/tied_pose.h"

// What a run gives. Where a LiDAR is tracked, its scans are the frames and it is the camera.
namespace stillmap {

struct FrameResult {
  FrameStatus status{};
  // Of the IMU if the rig has one, and else of the camera. Nothing if the frame is lost.
  std::optional<Pose> world_from_sensor{};
  bool is_keyframe = false;
  // Of the position, and of a turn about the world's axes. It is against the map nearby, and so
  // leaves out that map's drift.
  Matrix6d covariance = Matrix6d::Zero();
  // The camera's pose, to be asked for again when the map has changed. A lost frame may have the
  // last that there was.
  TiedPose tie{};
  bool is_stale = false;  // It repeats an earlier frame, and so shows nothing from this pose.
  // It begins a map after a loss. No pose is given out for it, but it counts as tracked if the map
  // comes to something.
  bool is_first_of_map = false;
};

struct SlamResult {
  std::vector<FrameStatus> frames;
  Trajectory live_trajectory;  // Every pose as it was given out.
  std::vector<Closure> closures;

  // The map with the most tracked frames. The rest of this group describes it, after its last
  // adjustment.
  std::optional<MapId> largest_map;
  Trajectory trajectory;
  Trajectory base_trajectory;
  std::vector<ColouredPoint> points;
  Pose camera_from_sensor;  // The sensor whose poses those are.
  int keyframes = 0;
  bool is_metric = true;  // A single camera's lengths have no unit, until an IMU gives them one.

  int maps = 0;             // Maps that this run's tracked frames lie in.
  int frames_labelled = 0;  // Those that were segmented, or brought detections.
  double readout_seconds = 0;
  // By which a stereo pair's right camera has proved to be turned, as a rotation vector in its
  // axes.
  std::optional<Eigen::Vector3d> pair_rotation_degrees;
  bool used_imu = false;
  std::optional<Eigen::Vector3d> up;  // In the largest map, if a LiDAR's IMU has measured gravity.
  std::string mismatch;  // How the sensors disagree with those of the saved map, if they do.
  std::vector<std::string> warnings;
  StageTimes times;

  int Count(Closure::Kind kind) const {
    return static_cast<int>(std::ranges::count(closures, kind, &Closure::kind));
  }
};

}  // namespace stillmap
