#include "stillmap/robot/sensing/robot_slam.h"

#include "stillmap/optim/link.h"

namespace stillmap::robot {
namespace {

// How dead reckoning drifts: per root metre, per root second and per root radian.
constexpr double kMetresByWay = 0.03;
constexpr double kMetresByTime = 0.003;
constexpr double kRadiansByTime = 0.004;
constexpr double kRadiansByTurn = 0.005;
// Without a gyroscope.
constexpr double kWheelRadiansByTurn = 0.05;
constexpr double kWheelRadiansByWay = 0.05;

}  // namespace

RobotSlam::RobotSlam(const Description& robot, const CameraOptions& options, bool use_thread)
    : robot_(robot), session_({.use_thread = use_thread}) {
  // The head may pan, so the dead reckoning is handed over as that of the camera itself.
  Rig rig = Rig::Of(robot.camera_unit);
  rig.Place(kOdometryId, Pose());
  session_.SetSensors(rig, {{kCameraId, CameraFrontendWith(options)}});
}

FrameResult RobotSlam::Track(const Message& frame, const DeadReckoning::Reckoning& reckoning) {
  const Pose odom_from_camera = OdomFromCamera(reckoning.state);
  Odometry odometry{frame.time, odom_from_camera};
  if (last_) odometry.step_covariance = CovarianceOfStep(*last_, reckoning);
  last_ = reckoning;
  session_.Add({kOdometryId, frame.time, odometry});
  FrameResult result = session_.AddAs(kCameraId, frame).value_or(FrameResult());
  if (!result.world_from_sensor) return result;
  map_from_worlds_.try_emplace(
      session_.map().graph.Locate(result.tie.keyframe).map_id,
      map_from_odom_ * odom_from_camera * result.tie.WorldFromCamera(session_.map()).Inverse());
  const Pose map_from_camera = Place(result.tie);
  const Pose correction = map_from_camera * odom_from_camera.Inverse();
  map_from_odom_ = LevelPose(correction.translation, YawOf(correction));
  live_.poses.push_back({frame.time, map_from_camera});
  return result;
}

Pose RobotSlam::Place(const TiedPose& pose) const {
  const Pose& head_from_camera = robot_.camera.carrier_from_sensor;
  Pose head =
      MapFromWorld(pose) * pose.WorldFromCamera(session_.map()) * head_from_camera.Inverse();
  if (!robot_.body.Flies()) head.translation.z() = robot_.pan_axis.z();
  return LevelPose(head.translation, YawOf(head)) * head_from_camera;
}

std::vector<Vector3d> RobotSlam::FeaturesOf(const TiedPose& pose) const {
  const Map& map = session_.map();
  const KeyframeId id = map.graph.HeirOf(pose.keyframe);
  if (id < 0) return {};
  std::vector<Vector3d> features;
  for (const LandmarkId landmark : map.landmarks.SeenBy(id)) {
    features.push_back(MapFromWorld(pose) * map.landmarks[landmark].position);
  }
  return features;
}

std::vector<ListedObject> RobotSlam::Objects() const {
  std::vector<ListedObject> objects = ListObjects(session_.map());
  for (ListedObject& object : objects) {
    const Pose& map_from_world = map_from_worlds_.at(object.map_id);
    object.position = map_from_world * object.position;
    object.viewpoint = map_from_world * object.viewpoint;
  }
  return objects;
}

SlamResult RobotSlam::Finish() {
  SlamResult result = session_.Finish();
  for (StampedPose& pose : result.trajectory.poses) {
    pose.world_from_sensor =
        map_from_worlds_.at(result.largest_map.value_or(0)) * pose.world_from_sensor;
  }
  result.live_trajectory = std::move(live_);
  return result;
}

Pose RobotSlam::OdomFromCamera(const BaseState& state) const {
  return state.FrameFromHead(robot_.pan_axis) * robot_.camera.carrier_from_sensor;
}

Matrix6d RobotSlam::CovarianceOfStep(const DeadReckoning::Reckoning& from,
                                     const DeadReckoning::Reckoning& to) const {
  const auto squared = [](double value) { return value * value; };
  const double seconds = ToSeconds(to.time - from.time);
  const double way = to.distance - from.distance;
  const double turn = std::abs(to.state.yaw - from.state.yaw);
  Vector6d variances;
  variances << Vector3d::Constant(squared(kMetresByWay) * way + squared(kMetresByTime) * seconds),
      Vector3d::Constant(squared(kRadiansByTime) * seconds);
  variances[5] +=
      from.pan_variance + to.pan_variance +
      (robot_.base_imu ? squared(kRadiansByTurn) * turn
                       : squared(kWheelRadiansByTurn) * turn + squared(kWheelRadiansByWay) * way);
  const Matrix6d to_camera = Adjoint(robot_.camera.carrier_from_sensor.Inverse());
  return to_camera * variances.asDiagonal() * to_camera.transpose();
}

const Pose& RobotSlam::MapFromWorld(const TiedPose& pose) const {
  return map_from_worlds_.at(session_.map().graph.Locate(pose.keyframe).map_id);
}

}  // namespace stillmap::robot
