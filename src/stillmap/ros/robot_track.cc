#include "stillmap/ros/robot_track.h"

#include "stillmap/slam/saved_map.h"

namespace stillmap::ros {
namespace {

constexpr double kPathSpacingMetres = 0.03;
constexpr std::size_t kMaxPathPoses = 4096;
constexpr double kUnknownVariance = 1e6;

bool ShareCoordinates(const Map& map, const TiedPose& a, const TiedPose& b) {
  return map.graph.HeirOf(a.keyframe) >= 0 &&
         map.graph.Locate(a.keyframe).map_id == map.graph.Locate(b.keyframe).map_id;
}

// Of a point that is fixed at `lever` from the first, and in other axes.
Matrix6d Carried(const Matrix6d& covariance, const Eigen::Vector3d& lever,
                 const Eigen::Matrix3d& new_from_old) {
  const Matrix6d carry = Adjoint({new_from_old, -(new_from_old * lever)});
  const Matrix6d half = carry.lazyProduct(covariance);
  const Matrix6d carried = half.lazyProduct(carry.transpose());
  return carried.selfadjointView<Eigen::Lower>();
}

}  // namespace

BaseOdometry RobotTrack::Add(const FrameResult& result, const Map& map,
                             const Extrinsics& extrinsics) {
  if (!origin_) origin_ = {map.graph.KeyframesOf(LargestMapOf(map).value_or(0)).at(0), extrinsics};
  origin_->extrinsics.is_metric = extrinsics.is_metric;
  const Step step{result.tie, extrinsics.camera_from_base.Scaled(extrinsics.is_metric ? 1 : 0)};
  const Pose map_from_world = MapFromWorld(map).value_or(Pose());
  const Pose world_from_base = step.WorldFromBase(map);
  const Eigen::Vector3d lever =
      world_from_base.translation - result.world_from_sensor.value_or(Pose()).translation;
  BaseOdometry state{{result.status.time, map_from_world * world_from_base},
                     Carried(result.covariance, lever, map_from_world.rotation),
                     kUnknownVariance * Matrix6d::Identity(),
                     {}};
  if (!last_) {
    odom_from_base_ = state.in_map.start_from_body;
  } else if (ShareCoordinates(map, last_->camera, step.camera)) {
    // The last pose has followed the map's corrections, so the step between them has none.
    const Pose moved = last_->WorldFromBase(map).Inverse() * world_from_base;
    const double rate = 1 / ToSeconds(step.camera.time - last_->camera.time);
    odom_from_base_ = (odom_from_base_ * moved).Stepped(Vector6d::Zero());
    state.in_map.velocity = rate * moved.rotation.transpose() * moved.translation;
    state.in_map.angular_velocity = rate * TurnOf(moved.rotation);
    state.twist_covariance =
        2 * rate * rate * Carried(result.covariance, lever, world_from_base.rotation.transpose());
  }
  last_ = step;
  state.odom_from_base = odom_from_base_;
  if (result.status.state == TrackingState::kTracked) ExtendPath(step, odom_from_base_);
  return state;
}

std::optional<Pose> RobotTrack::MapFromWorld(const Map& map) const {
  if (!origin_) return std::nullopt;
  const auto& [camera_from_base, is_optical, knows_up, is_metric] = origin_->extrinsics;
  Pose world_from_map =
      map.graph.PoseOf(origin_->keyframe).Inverse() * camera_from_base.Scaled(is_metric ? 1 : 0);
  if (is_optical) world_from_map.rotation *= UprightFromOptical().transpose();
  if (knows_up) {
    Eigen::Matrix3d& axes = world_from_map.rotation;
    axes = RotationBetween(axes.col(2), Eigen::Vector3d::UnitZ()) * axes;
  }
  return world_from_map.Inverse();
}

void RobotTrack::ExtendPath(const Step& step, const Pose& odom_from_base) {
  const double spacing = std::ldexp(kPathSpacingMetres, path_thinnings_);
  if (!path_.empty() && (odom_from_base.translation - path_end_).norm() < spacing) return;
  path_end_ = odom_from_base.translation;
  if (path_.size() == kMaxPathPoses) {
    for (std::size_t i = 1; i < kMaxPathPoses / 2; ++i) path_[i] = path_[2 * i];
    path_.resize(kMaxPathPoses / 2);
    ++path_thinnings_;
  }
  path_.push_back(step);
}

Trajectory RobotTrack::Path(const Map& map) const {
  Trajectory path;
  const Pose map_from_world = MapFromWorld(map).value_or(Pose());
  for (const Step& step : path_) {
    if (!last_ || !ShareCoordinates(map, step.camera, last_->camera)) continue;
    path.poses.push_back({step.camera.time, map_from_world * step.WorldFromBase(map)});
  }
  return path;
}

void RobotTrack::Restart() {
  last_.reset();
  path_.clear();
  path_thinnings_ = 0;
}

}  // namespace stillmap::ros
