#pragma once

#include <optional>
#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/slam/slam_result.h"

namespace stillmap::ros {

// Where the robot's base is at one frame.
struct BaseOdometry {
  Odometry in_map;  // With its velocities.
  Matrix6d pose_covariance;
  Matrix6d twist_covariance;
  // It follows the same steps, but never jumps.
  Pose odom_from_base;
};

// Turns a camera's poses into those of the robot that carries it. The frame `map` is where the base
// stood for the map's first keyframe, so a saved map has the same one on every run.
class RobotTrack {
 public:
  struct Extrinsics {
    Pose camera_from_base;
    // The base is the camera's own frame, so `map` must be turned to have x forward and z up.
    bool is_optical = false;
    bool knows_up = false;  // The world's z is against gravity, and `map` is to follow it.
    bool is_metric = true;
  };

  // `result` must have a pose.
  BaseOdometry Add(const FrameResult& result, const Map& map, const Extrinsics& extrinsics);

  // As the map is now. Nothing before the first pose.
  std::optional<Pose> MapFromWorld(const Map& map) const;
  // The way so far, with every correction of the map. It is thinned as it grows.
  Trajectory Path(const Map& map) const;

  // Time has begun anew, in the same map.
  void Restart();

 private:
  struct Origin {
    KeyframeId keyframe;
    Extrinsics extrinsics;
  };
  struct Step {
    TiedPose camera;
    Pose camera_from_base;

    Pose WorldFromBase(const Map& map) const {
      return camera.WorldFromCamera(map) * camera_from_base;
    }
  };

  void ExtendPath(const Step& step, const Pose& odom_from_base);

  std::optional<Origin> origin_;
  std::optional<Step> last_;
  Pose odom_from_base_;
  std::vector<Step> path_;
  Eigen::Vector3d path_end_ = Eigen::Vector3d::Zero();  // In odom.
  int path_thinnings_ = 0;
};

}  // namespace stillmap::ros
