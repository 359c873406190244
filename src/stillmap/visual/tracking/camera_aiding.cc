#include "stillmap/visual/tracking/camera_aiding.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

constexpr Time kMinPoseSpacing = std::chrono::milliseconds(95);
// Over more than four seconds, the IMU's own drift would pass for misfit.
constexpr std::size_t kMaxRecentPoses = 40;
constexpr double kUnprovenShare = 0.02;
constexpr double kMaxCarriedSigmaMetres = 0.5;
constexpr double kMaxCarriedSigmaRadians = 0.1;

constexpr Time kMinOdometryAuditSpan = std::chrono::milliseconds(300);
constexpr Time kMaxOdometryAuditSpan = std::chrono::seconds(2);
// In metres and radians together. At rest any odometry agrees.
constexpr double kMinAuditedMotion = 0.05;
constexpr double kMaxOdometryErrorShare = 0.25;

}  // namespace

CameraAiding::CameraAiding(Predictor& predictor, const Pose& rig_from_camera)
    : predictor_(predictor),
      camera_from_body_(rig_from_camera.Inverse() * predictor.rig_from_body()) {
  recent_.reserve(kMaxRecentPoses);
  recent_poses_.reserve(kMaxRecentPoses);
}

void CameraAiding::Follow(const Correction& correction) {
  const std::optional<MotionBelief>& belief = predictor_.belief();
  if (!belief) return;
  const Pose camera_from_world = correction.OfCamera(camera_from_body_ * belief->body_from_world);
  predictor_.Move(camera_from_body_.Inverse() * camera_from_world, correction.scale);
}

PoseMeasurement CameraAiding::Predict(Time time, double scene_metres) {
  time_ = time;
  predictor_.Propagate(time);
  const std::optional<MotionBelief>& belief = predictor_.belief();
  return belief ? PredictedPose(*belief, camera_from_body_, scene_metres) : PoseMeasurement();
}

bool CameraAiding::CanCarry() const {
  const std::optional<MotionBelief>& belief = predictor_.belief();
  if (!belief || !belief->KnowsGravity()) return belief.has_value();
  const Vector6d sigmas = belief->covariance.diagonal().head<6>().cwiseSqrt();
  return sigmas.head<3>().maxCoeff() < kMaxCarriedSigmaMetres &&
         sigmas.tail<3>().maxCoeff() < kMaxCarriedSigmaRadians;
}

double CameraAiding::Share() const { return HasVeto() ? 1 : kUnprovenShare; }

bool CameraAiding::HasVeto() const {
  if (predictor_.KnowsGravity()) return predictor_.audit().HasPassed();
  return predictor_.belief() && predictor_.odometry().StatesCovariance();
}

void CameraAiding::Correct(const PoseMeasurement& prediction, double share,
                           const Pose& camera_from_world, const Matrix6d& information) {
  if (predictor_.belief() && prediction.Allows(camera_from_world)) {
    return predictor_.Correct(camera_from_body_, prediction, share,
                              {camera_from_world, information});
  }
  predictor_.Forget();
  Anchor(camera_from_world);
}

void CameraAiding::Anchor(const Pose& camera_from_world) {
  const bool uses_odometry = odometry_agrees_ || predictor_.odometry().StatesCovariance();
  if (!predictor_.KnowsGravity() && !uses_odometry) return;
  predictor_.Anchor(time_, camera_from_body_.Inverse() * camera_from_world);
}

void CameraAiding::Begin(Time time, const Pose& camera_from_world) {
  time_ = time;
  if (!predictor_.KnowsGravity()) Anchor(camera_from_world);
}

void CameraAiding::Stop() {
  predictor_.Forget();
  odometry_audited_at_.reset();
  recent_.clear();
}

Pose CameraAiding::LevelPose(Time time) const {
  if (!predictor_.HasImu()) return {};
  const Preintegration measured =
      predictor_.imu().Integrate(time - std::chrono::milliseconds(200), time, Vector6d::Zero());
  const Eigen::Vector3d up = measured.rotation.transpose() * measured.velocity;
  return camera_from_body_ * Pose{RotationBetween(Eigen::Vector3d::UnitZ(), up)};
}

void CameraAiding::SetInertia(Map& map, KeyframeId id, const InertialState& state) const {
  const auto entry = map.graph.keyframes().find(id);
  if (entry != map.graph.keyframes().begin()) {
    const Keyframe& keyframe = entry->second;
    const Keyframe& before = std::prev(entry)->second;
    if (before.inertia && before.map_id == keyframe.map_id && before.visit == keyframe.visit &&
        ToSeconds(keyframe.time - before.time) < Inertia::kMaxSeconds) {
      return map.graph.SetInertia(
          id, {state,
               predictor_.imu().Integrate(before.time, keyframe.time, before.inertia->state.bias)});
    }
  }
  map.graph.SetInertia(id, {state});
}

void CameraAiding::OnKeyframe(Map& map, KeyframeId id, bool is_measured) {
  if (first_own_keyframe_ < 0) first_own_keyframe_ = id;
  if (const auto& belief = predictor_.belief(); belief && belief->KnowsGravity()) {
    SetInertia(map, id, belief->kinematics.inertial);
  }
  if (!is_measured) Anchor(map.graph.PoseOf(id));
}

bool CameraAiding::AuditOdometry(const Map& map, const TiedPose& pose) {
  const OdometryStream& odometry = predictor_.odometry();
  if (odometry.empty() || odometry.StatesCovariance()) return true;
  const TiedPose first = odometry_audited_at_.value_or(pose);
  if (!odometry.Covers(first.time, pose.time)) {
    odometry_audited_at_ = pose;
    return true;
  }
  odometry_audited_at_ = first;
  if (pose.time - first.time < kMinOdometryAuditSpan) return true;
  const Pose seen = (first.WorldFromCamera(map) * camera_from_body_).Inverse() *
                    pose.WorldFromCamera(map) * camera_from_body_;
  const Pose rolled = odometry.MotionBetween(first.time, pose.time);
  const double motion = std::max(seen.ToStep().norm(), rolled.ToStep().norm());
  if (motion < kMinAuditedMotion && pose.time - first.time < kMaxOdometryAuditSpan) return true;
  odometry_audited_at_ = pose;
  if (motion < kMinAuditedMotion) return true;
  odometry_agrees_ = (rolled.Inverse() * seen).ToStep().norm() < kMaxOdometryErrorShare * motion;
  if (!odometry_agrees_ && !predictor_.KnowsGravity()) predictor_.Forget();
  return odometry_agrees_;
}

std::optional<InertialStart> CameraAiding::Observe(const Map& map, const TiedPose& pose) {
  if (!predictor_.HasImu()) return std::nullopt;
  if (!recent_.empty()) {
    const TiedPose& last = recent_.back();
    if (pose.time - last.time < kMinPoseSpacing) return std::nullopt;
    if (pose.time - last.time > kMaxPathGap) {
      recent_.clear();
    } else {
      const bool is_metric = map.graph.keyframe(map.graph.HeirOf(pose.keyframe)).KnowsScale();
      predictor_.AuditImu(
          StepBetween({last.time, last.WorldFromCamera(map)},
                      {pose.time, pose.WorldFromCamera(map)}, camera_from_body_, is_metric),
          "camera");
    }
  }
  if (recent_.size() == kMaxRecentPoses) recent_.erase(recent_.begin());
  recent_.push_back(pose);
  if (!fault().empty()) predictor_.Forget();
  if (predictor_.KnowsGravity() || !fault().empty()) return std::nullopt;
  recent_poses_.clear();
  for (const TiedPose& tie : recent_) recent_poses_.push_back({tie.time, tie.WorldFromCamera(map)});
  return StartUp(recent_poses_, predictor_.imu(), camera_from_body_,
                 map.graph.keyframe(map.graph.HeirOf(pose.keyframe)).KnowsScale());
}

void CameraAiding::Start(Map& map, const TiedPose& pose, const InertialState& state) {
  const Pose world_from_camera = pose.WorldFromCamera(map);
  predictor_.Believe(BeliefAfterStartUp(
      pose.time, camera_from_body_.Inverse() * world_from_camera.Inverse(), state));
  has_started_ = true;
  SetImuExtrinsics(map, camera_from_body_);
  const Eigen::Vector3d gravity =
      world_from_camera.rotation * camera_from_body_.rotation * state.gravity;
  const Eigen::Matrix3d imu_from_camera = camera_from_body_.rotation.transpose();
  for (const KeyframeId id : map.graph.KeyframesOf(map.graph.Locate(pose.keyframe).map_id)) {
    const Keyframe& keyframe = map.graph.keyframe(id);
    if (first_own_keyframe_ < 0 || id < first_own_keyframe_ || keyframe.inertia ||
        !predictor_.imu().Covers(keyframe.time, keyframe.time)) {
      continue;
    }
    SetInertia(
        map, id,
        {-imu_from_camera * ApparentVelocity(keyframe.velocity, camera_from_body_.translation),
         imu_from_camera * keyframe.shot.camera_from_world.rotation * gravity, state.bias});
  }
}

}  // namespace stillmap
