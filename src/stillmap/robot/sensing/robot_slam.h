#pragma once

#include <map>

#include "stillmap/objects/object_list.h"
#include "stillmap/robot/description.h"
#include "stillmap/robot/sensing/dead_reckoning.h"
#include "stillmap/slam/session.h"
#include "stillmap/visual/camera_frontend.h"

namespace stillmap::robot {

// SLAM, aided by dead reckoning, in one level frame: `map`, which is `odom` at the start. Where the
// track breaks, dead reckoning places the next map in that frame.
class RobotSlam {
 public:
  RobotSlam(const Description& robot, const CameraOptions& options, bool use_thread);

  FrameResult Track(const Message& frame, const DeadReckoning::Reckoning& reckoning);

  const Pose& map_from_odom() const { return map_from_odom_; }
  // map_from_camera, with the height and tilt that the camera is known to have.
  Pose Place(const TiedPose& pose) const;
  // The landmarks of that pose's keyframe.
  std::vector<Vector3d> FeaturesOf(const TiedPose& pose) const;
  // map_from_camera, by dead reckoning since the last frame.
  Pose Place(const BaseState& in_odom) const { return map_from_odom_ * OdomFromCamera(in_odom); }
  // In `map`.
  std::vector<ListedObject> Objects() const;
  const Session& session() const { return session_; }

  // Ends the run. The trajectories are in `map`.
  SlamResult Finish();

 private:
  Pose OdomFromCamera(const BaseState& state) const;
  Matrix6d CovarianceOfStep(const DeadReckoning::Reckoning& from,
                            const DeadReckoning::Reckoning& to) const;
  const Pose& MapFromWorld(const TiedPose& pose) const;

  Description robot_;
  Session session_;
  std::optional<DeadReckoning::Reckoning> last_;
  std::map<MapId, Pose> map_from_worlds_;
  Pose map_from_odom_;
  Trajectory live_;
};

}  // namespace stillmap::robot
