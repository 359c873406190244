#include "stillmap/visual/tracking/camera_aiding.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

constexpr Time kMinPoseSpacing = std::chrono::milliseconds(95);
constexpr Time kMaxPoseSpacing = std::chrono::milliseconds(600);
// Over more than four seconds, the IMU's own drift would pass for misfit.
constexpr std::size_t kMaxRecentPoses = 40;
constexpr double kUnprovenShare = 0.02;
constexpr double kMaxCarriedSigmaMetres = 0.5;
constexpr double kMaxCarriedSigmaRadians = 0.1;

}  // namespace

CameraAiding::CameraAiding(const Rig& rig) : camera_from_body_(rig.rig_from_body) {
  const std::optional<Imu>& imu = rig.imu;
  if (!imu) return;
  camera_from_imu_ = imu->rig_from_imu;
  stream_.emplace(imu->noise);
  recent_.reserve(kMaxRecentPoses);
  recent_poses_.reserve(kMaxRecentPoses);
}

void CameraAiding::Add(const ImuSample& sample) {
  if (stream_) stream_->Add(sample);
}

void CameraAiding::Add(const Odometry& odometry) {
  if (!camera_from_body_) return;
  const Pose now = odometry.start_from_body * camera_from_body_->Inverse();
  const std::optional<Pose> last = std::exchange(start_from_camera_, now);
  if (!last || !odometry.step_covariance) return;
  const Pose step = now.Inverse() * *last;
  const Matrix6d to_camera = Adjoint(*camera_from_body_);
  odometry_.Add({step, to_camera * *odometry.step_covariance * to_camera.transpose()});
  last_odometry_step_ = step;
}

std::optional<Vector6d> CameraAiding::VelocityBetween(Time last, Time next) const {
  // More than a gyroscope's bias, which is not known until the filter has started.
  constexpr double kClearTurnRate = 0.2;
  const double seconds = ToSeconds(next - last);
  if (last_odometry_step_) return last_odometry_step_->ToStep() / seconds;
  if (!stream_ || !fault().empty() || !stream_->Covers(last, next)) return std::nullopt;
  Vector6d velocity = Vector6d::Zero();
  velocity.tail<3>() = (stream_->SummedTurn(next) - stream_->SummedTurn(last)) / seconds;
  if (!filter_) return velocity.norm() > kClearTurnRate ? std::optional(velocity) : std::nullopt;
  const Preintegration preintegrated = stream_->Integrate(last, next, filter_->state().bias);
  velocity << filter_->state().velocity + seconds * filter_->state().gravity +
                  preintegrated.velocity,
      TurnOf(preintegrated.rotation) / seconds;
  return velocity;
}

void CameraAiding::Follow(const Correction& correction) {
  odometry_.Follow(correction);
  if (filter_) filter_->Move(correction.OfCamera(filter_->CameraFromWorld()), correction.scale);
}

PoseMeasurement CameraAiding::Predict(Time time, double scene_metres) {
  if (!filter_ || !stream_) {
    return odometry_.IsRunning() ? odometry_.Prediction() : PoseMeasurement();
  }
  filter_->Propagate(stream_->Integrate(filter_time_, time, filter_->state().bias));
  filter_time_ = time;
  return filter_->Prediction(scene_metres);
}

double CameraAiding::Share() const { return audit_.HasPassed() || HasVeto() ? 1 : kUnprovenShare; }

bool CameraAiding::CanCarry() const {
  if (!filter_) return odometry_.IsRunning();
  return filter_->SigmaMetres() < kMaxCarriedSigmaMetres &&
         filter_->SigmaRadians() < kMaxCarriedSigmaRadians;
}

void CameraAiding::Correct(const PoseMeasurement& prediction, double share,
                           const Pose& camera_from_world, const Matrix6d& information) {
  odometry_.Correct(camera_from_world, information);
  if (!filter_) return;
  if (prediction.Allows(camera_from_world)) {
    filter_->Correct(prediction, share, camera_from_world, information);
  } else {
    filter_.reset();
  }
}

void CameraAiding::Stop() {
  filter_.reset();
  odometry_.Stop();
  recent_.clear();
}

Pose CameraAiding::LevelPose(Time time) const {
  const Time begin = time - std::chrono::milliseconds(200);
  if (!stream_) return {};
  const Preintegration preintegrated = stream_->Integrate(begin, time, Vector6d::Zero());
  const Eigen::Vector3d up = preintegrated.rotation.transpose() * preintegrated.velocity;
  return camera_from_imu_ * Pose{RotationBetween(Eigen::Vector3d::UnitZ(), up)};
}

void CameraAiding::SetInertia(Map& map, KeyframeId id, const InertialState& state) const {
  const auto entry = map.graph.keyframes().find(id);
  if (stream_ && entry != map.graph.keyframes().begin()) {
    const Keyframe& keyframe = entry->second;
    const Keyframe& before = std::prev(entry)->second;
    if (before.inertia && before.map_id == keyframe.map_id && before.visit == keyframe.visit &&
        ToSeconds(keyframe.time - before.time) < Inertia::kMaxSeconds) {
      return map.graph.SetInertia(
          id, {state, stream_->Integrate(before.time, keyframe.time, before.inertia->state.bias)});
    }
  }
  map.graph.SetInertia(id, {state});
}

void CameraAiding::OnKeyframe(Map& map, KeyframeId id, bool is_measured) {
  if (first_own_keyframe_ < 0) first_own_keyframe_ = id;
  if (!is_measured) odometry_.Anchor(map.graph.PoseOf(id));
  if (!filter_) return;
  SetInertia(map, id, filter_->state());
  if (!is_measured) filter_->Anchor(map.graph.PoseOf(id));
}

std::optional<InertialStart> CameraAiding::Observe(const Map& map, const TiedPose& pose) {
  if (!stream_ || !fault().empty()) return std::nullopt;
  if (!recent_.empty()) {
    const TiedPose& last = recent_.back();
    if (pose.time - last.time < kMinPoseSpacing) return std::nullopt;
    if (pose.time - last.time > kMaxPoseSpacing) {
      recent_.clear();
    } else {
      const Eigen::Vector3d turn = TurnOf(last.WorldFromCamera(map).rotation.transpose() *
                                          pose.WorldFromCamera(map).rotation);
      audit_.Add(last.time, pose.time, camera_from_imu_.rotation.transpose() * turn, *stream_);
    }
  }
  if (recent_.size() == kMaxRecentPoses) recent_.erase(recent_.begin());
  recent_.push_back(pose);
  if (!fault().empty()) filter_.reset();
  if (filter_ || !fault().empty()) return std::nullopt;
  recent_poses_.clear();
  for (const TiedPose& tie : recent_) recent_poses_.push_back({tie.time, tie.WorldFromCamera(map)});
  return StartUp(recent_poses_, *stream_, camera_from_imu_,
                 map.graph.keyframe(map.graph.HeirOf(pose.keyframe)).KnowsScale());
}

void CameraAiding::Start(Map& map, const TiedPose& pose, const InertialState& state) {
  const Pose world_from_camera = pose.WorldFromCamera(map);
  filter_.emplace(camera_from_imu_, world_from_camera.Inverse(), state);
  filter_time_ = pose.time;
  has_started_ = true;
  SetImuExtrinsics(map, camera_from_imu_);
  const Eigen::Vector3d gravity =
      world_from_camera.rotation * camera_from_imu_.rotation * state.gravity;
  const Eigen::Matrix3d imu_from_camera = camera_from_imu_.rotation.transpose();
  for (const KeyframeId id : map.graph.KeyframesOf(map.graph.Locate(pose.keyframe).map_id)) {
    const Keyframe& keyframe = map.graph.keyframe(id);
    if (first_own_keyframe_ < 0 || id < first_own_keyframe_ || keyframe.inertia || !stream_ ||
        !stream_->Covers(keyframe.time, keyframe.time)) {
      continue;
    }
    SetInertia(
        map, id,
        {-imu_from_camera * ApparentVelocity(keyframe.velocity, camera_from_imu_.translation),
         imu_from_camera * keyframe.shot.camera_from_world.rotation * gravity, state.bias});
  }
}

}  // namespace stillmap
