#include "stillmap/prediction/predictor.h"

#include <algorithm>
#include <utility>

namespace stillmap {
namespace {

// A vehicle's accelerations average out over this time, and leave gravity.
constexpr double kGravitySeconds = 20;
// Wheels slip for a while, and then grip again.
constexpr double kSlipSeconds = 3;

// In (m/s)^2 and (rad/s)^2 for each second. Measurements overrule them where the motion is rougher.
constexpr double kSteadySpeedNoise = 0.1;
constexpr double kSteadyTurnNoise = 0.01;
constexpr double kImuSpeedNoise = 0.002;
constexpr double kImuTurnNoise = 1e-4;
constexpr double kOdometrySpeedNoise = 0.005;

}  // namespace

Predictor::Predictor(const Rig& rig)
    : has_imu_(rig.Has(kImuId)),
      rig_from_body_(has_imu_ ? rig.RigFrom(kImuId) : rig.RigFromBase()),
      imu_(has_imu_ ? rig.imu_noise() : NoiseDensities()),
      odometry_(rig_from_body_.Inverse() * rig.Find(kOdometryId).value_or(Pose())) {}

void Predictor::Add(const Message& message) {
  if (const auto* const sample = std::get_if<ImuSample>(&message.content)) imu_.Add(*sample);
  if (const auto* const step = std::get_if<Odometry>(&message.content)) odometry_.Add(*step);
}

void Predictor::AuditImu(const SeenStep& step, const char* witness) {
  if (HasImu()) audit_.Add(step, imu_, witness);
}

Aids Predictor::AidsBetween(Time begin, Time end) const {
  return {HasImu() && imu_.Covers(begin, end), odometry_.Covers(begin, end)};
}

Pose Predictor::Advance(Time begin, Time end, Aids aids, Kinematics& state) const {
  auto& [velocity, gravity, bias] = state.inertial;
  const double seconds = ToSeconds(end - begin);
  const Eigen::Vector3d steady_turn = seconds * state.turn_rate;
  Pose step{RotationOf(steady_turn), LeftJacobian(steady_turn) * velocity * seconds};
  if (aids.imu) {
    const Preintegration measured = imu_.Integrate(begin, end, bias);
    const ImuStep next = StepByImu(state.inertial, measured);
    step = next.now_from_then.Inverse();
    velocity = next.state.velocity;
    if (aids.odometry) {
      state.averaged_seconds =
          std::min(state.averaged_seconds + seconds, std::max(kGravitySeconds, seconds));
      gravity -= (seconds * gravity + measured.velocity) / state.averaged_seconds;
    }
  }
  if (aids.odometry) {
    const Pose rolled = odometry_.MotionBetween(begin, end);
    step.translation = rolled.translation + seconds * state.slip;
    if (!aids.imu) step.rotation = rolled.rotation * RotationOf(-seconds * bias.head<3>());
    velocity = step.translation / seconds;
    state.slip *= std::exp(-seconds / kSlipSeconds);
  }
  state.turn_rate = TurnOf(step.rotation) / seconds;
  gravity = step.rotation.transpose() * gravity;
  return step;
}

Course Predictor::Predict(const Kinematics& start, std::span<const Time> times,
                          const Pose& sensor_from_body) const {
  const Aids aids = AidsBetween(times.front(), times.back());
  Course course{{Pose()}, start, aids, {kSteadySpeedNoise, kSteadyTurnNoise}};
  if (aids.imu) course.noise = {kImuSpeedNoise, kImuTurnNoise};
  if (aids.odometry) course.noise[0] = kOdometrySpeedNoise;
  if (aids.imu && start.inertial.gravity.isZero()) {
    constexpr Time kMinImuTime = std::chrono::milliseconds(50);
    const Preintegration measured = imu_.Integrate(
        times.front(), std::max(times.back(), times.front() + kMinImuTime), Vector6d::Zero());
    course.end.inertial.gravity = -kGravity * measured.velocity.normalized();
  }
  Pose start_from_body = sensor_from_body;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) {
      start_from_body = start_from_body * Advance(times[i - 1], times[i], aids, course.end);
    }
    course.poses.push_back(start_from_body * sensor_from_body.Inverse());
  }
  return course;
}

std::optional<Vector6d> Predictor::VelocityBetween(Time begin, Time end) const {
  // More than a gyroscope's bias, which is not known until gravity is.
  constexpr double kClearTurnRate = 0.2;
  const Aids aids = AidsBetween(begin, end);
  if (!aids.Any()) return std::nullopt;
  Kinematics state = belief_ ? belief_->kinematics : Kinematics();
  Vector6d velocity = Advance(begin, end, aids, state).ToStep() / ToSeconds(end - begin);
  if (aids.odometry || KnowsGravity()) return velocity;
  velocity.head<3>().setZero();
  return velocity.norm() > kClearTurnRate ? std::optional(velocity) : std::nullopt;
}

void Predictor::Propagate(Time time) {
  if (!belief_ || time <= belief_->time) return;
  MotionBelief& belief = *belief_;
  const Time begin = std::exchange(belief.time, time);
  if (belief.KnowsGravity()) {
    PropagateByImu(imu_.Integrate(begin, time, belief.kinematics.inertial.bias), belief);
  } else if (odometry_.Covers(begin, time)) {
    PropagateByOdometry(Advance(begin, time, {.odometry = true}, belief.kinematics).Inverse(),
                        odometry_.CovarianceBetween(begin, time), belief);
  } else {
    Forget();
  }
}

void Predictor::Correct(const Pose& sensor_from_body, const PoseMeasurement& prediction,
                        double share, const PoseMeasurement& solved) {
  if (belief_) CorrectByPose(sensor_from_body, prediction, share, solved, *belief_);
}

void Predictor::Anchor(Time time, const Pose& body_from_world) {
  if (!belief_) belief_.emplace();
  belief_->time = time;
  belief_->body_from_world = body_from_world;
  belief_->covariance.topRows<6>().setZero();
  belief_->covariance.leftCols<6>().setZero();
}

void Predictor::Move(const Pose& body_from_world, double scale) {
  if (!belief_) return;
  belief_->body_from_world = body_from_world;
  belief_->kinematics.inertial.velocity *= scale;
}

}  // namespace stillmap
