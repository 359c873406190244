#include "stillmap/lidar/motion_model.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/lidar/sweep_path.h"

namespace stillmap::lidar {
namespace {

constexpr std::size_t kKeptOdometry = 16'384;
constexpr Time kMaxOdometryGap = std::chrono::milliseconds(300);
// A vehicle's accelerations average out over this time, and leave gravity.
constexpr double kGravitySeconds = 20;
// Wheels slip for a while, and then grip again.
constexpr double kSlipSeconds = 3;

// In (m/s)^2 and (rad/s)^2 for each second. Scans overrule them where the motion is rougher.
constexpr double kSteadySpeedNoise = 0.1;
constexpr double kSteadyTurnNoise = 0.01;
constexpr double kImuSpeedNoise = 0.002;
constexpr double kImuTurnNoise = 1e-4;
constexpr double kOdometrySpeedNoise = 0.005;

}  // namespace

Kinematics Course::Corrected(const Eigen::Matrix3d& turn, const Vector6d& change,
                             const Eigen::Vector3d& acceleration) const {
  const Eigen::Matrix3d& predicted = poses.back().rotation;
  const Eigen::Matrix3d own_from_start = (turn * predicted).transpose();
  const Eigen::Vector3d faster = own_from_start * change.head<3>();
  const Eigen::Vector3d turning = own_from_start * change.tail<3>();
  Kinematics state = end;
  state.velocity = own_from_start * predicted * end.velocity + faster;
  state.gravity = own_from_start * (predicted * end.gravity + acceleration);
  state.turn_rate += turning;
  if (has_odometry) state.velocity_offset += faster;
  if (has_odometry || has_imu) state.turn_rate_offset += turning;
  return state;
}

void MotionModel::AddOdometry(const StampedPose& start_from_body) {
  const auto& [time, pose] = start_from_body;
  if (!odometry_.empty() && time <= odometry_.back().time) {
    throw InputError(fmt::format("the odometry at {} s does not come after the one at {} s.",
                                 FormatTime(time), FormatTime(odometry_.back().time)));
  }
  if (odometry_.size() == kKeptOdometry) odometry_.pop_front();
  odometry_.push_back({time, pose * rig_.rig_from_body.value_or(Pose()).Inverse()});
}

bool MotionModel::HasImu(Time begin, Time end) const {
  return rig_.imu && imu_fault().empty() && imu_.Covers(begin, end);
}

bool MotionModel::HasOdometry(Time begin, Time end) const {
  auto sample = std::ranges::upper_bound(odometry_, begin, {}, &StampedPose::time);
  if (sample == odometry_.begin()) return false;
  for (; sample != odometry_.end() && sample->time - sample[-1].time < kMaxOdometryGap; ++sample) {
    if (sample->time >= end) return true;
  }
  return false;
}

Pose MotionModel::OdometryAt(Time time) const {
  const auto after = std::ranges::lower_bound(odometry_.begin() + 1, odometry_.end(), time, {},
                                              &StampedPose::time);
  const StampedPose& before = after[-1];
  return PoseBetween(before.world_from_sensor, after->world_from_sensor,
                     ToSeconds(time - before.time) / ToSeconds(after->time - before.time));
}

// Returns begin_from_end.
Pose MotionModel::Advance(Time begin, Time end, Course& course) const {
  Kinematics& state = course.end;
  const double seconds = ToSeconds(end - begin);
  const Eigen::Vector3d steady_turn = seconds * state.turn_rate;
  Pose step{RotationOf(steady_turn), LeftJacobian(steady_turn) * state.velocity * seconds};
  const Eigen::Matrix3d offset_turn = RotationOf(seconds * state.turn_rate_offset);
  if (course.has_imu) {
    const auto& [axes, lever] = rig_.RigFromSensor();
    const Preintegration preintegrated = imu_.Integrate(begin, end, Vector6d::Zero());
    step.rotation = axes * preintegrated.rotation * axes.transpose() * offset_turn;
    // The velocity is the IMU's here.
    step.translation = seconds * (state.velocity + seconds / 2 * state.gravity) +
                       axes * preintegrated.position + lever - step.rotation * lever;
    state.velocity = step.rotation.transpose() *
                     (state.velocity + seconds * state.gravity + axes * preintegrated.velocity);
    if (course.has_odometry) {
      state.measured_seconds =
          std::min(state.measured_seconds + seconds, std::max(kGravitySeconds, seconds));
      state.gravity -=
          (seconds * state.gravity + axes * preintegrated.velocity) / state.measured_seconds;
    }
  }
  if (course.has_odometry) {
    const Pose rolled = OdometryAt(begin).Inverse() * OdometryAt(end);
    step.translation = rolled.translation + seconds * state.velocity_offset;
    if (!course.has_imu) step.rotation = rolled.rotation * offset_turn;
    state.velocity = step.translation / seconds;
    state.velocity_offset *= std::exp(-seconds / kSlipSeconds);
  }
  state.turn_rate = TurnOf(step.rotation) / seconds;
  state.gravity = step.rotation.transpose() * state.gravity;
  return step;
}

Course MotionModel::Predict(const Kinematics& start, std::span<const Time> times) const {
  Course course{{Pose()},
                start,
                HasImu(times.front(), times.back()),
                HasOdometry(times.front(), times.back())};
  if (course.has_imu && start.gravity.isZero()) {
    constexpr Time kMinImuTime = std::chrono::milliseconds(50);
    const Preintegration preintegrated = imu_.Integrate(
        times.front(), std::max(times.back(), times.front() + kMinImuTime), Vector6d::Zero());
    course.end.gravity =
        -kGravity * rig_.RigFromSensor().rotation * preintegrated.velocity.normalized();
  }
  for (std::size_t i = 1; i < times.size(); ++i) {
    const Pose step = times[i] > times[i - 1] ? Advance(times[i - 1], times[i], course) : Pose();
    course.poses.push_back(course.poses.back() * step);
  }
  course.noise = {kSteadySpeedNoise, kSteadyTurnNoise};
  if (course.has_imu) course.noise = {kImuSpeedNoise, kImuTurnNoise};
  if (course.has_odometry) course.noise[0] = kOdometrySpeedNoise;
  return course;
}

void MotionModel::Check(Time begin, Time end, const Eigen::Vector3d& turn) {
  if (!rig_.imu) return;
  audit_.Add(begin, end, rig_.imu->rig_from_imu.rotation.transpose() * turn, imu_);
}

}  // namespace stillmap::lidar
