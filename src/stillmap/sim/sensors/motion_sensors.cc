#include "stillmap/sim/sensors/motion_sensors.h"

#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {
namespace {

using Eigen::Vector3d;

// In world axes.
struct Spin {
  Vector3d rate = Vector3d::Zero();
  Vector3d acceleration = Vector3d::Zero();
};

Spin SpinOf(const JointState& state, bool with_pan) {
  Spin spin;
  Eigen::Matrix3d world_from_link = Eigen::Matrix3d::Identity();
  const auto add = [&](Joint joint, const Vector3d& own_axis) {
    const Vector3d axis = world_from_link * own_axis;
    spin.acceleration +=
        axis * state.acceleration[joint] + spin.rate.cross(axis) * state.velocity[joint];
    spin.rate += axis * state.velocity[joint];
    world_from_link *= Eigen::AngleAxisd(state.position[joint], own_axis).toRotationMatrix();
  };
  add(kYaw, Vector3d::UnitZ());
  add(kPitch, Vector3d::UnitY());
  add(kRoll, Vector3d::UnitX());
  if (with_pan) add(kPan, Vector3d::UnitZ());
  return spin;
}

}  // namespace

ImuSample MeasureImu(const RobotLog& log, const SensorSpec& sensor, Time time) {
  const JointState state = log.At(ToSeconds(time));
  const Pose world_from_sensor = WorldFromSensor(state.position, sensor);
  const Spin spin = SpinOf(state, sensor.on_head);
  const Vector3d lever = world_from_sensor.translation - state.position.head<3>().matrix();
  const Vector3d acceleration = state.acceleration.head<3>().matrix() +
                                spin.acceleration.cross(lever) +
                                spin.rate.cross(spin.rate.cross(lever));
  const Eigen::Matrix3d sensor_from_world = world_from_sensor.rotation.transpose();
  return {time, sensor_from_world * spin.rate,
          sensor_from_world * (acceleration + kGravity * Vector3d::UnitZ())};
}

// The measures are those of the bodies in assets/robot_body.cc.
Eigen::Matrix3d WheelsFromMotion(RobotKind kind) {
  Eigen::Matrix3d wheels = Eigen::Matrix3d::Zero();
  if (kind == RobotKind::kDifferential) {
    constexpr double kHalfTrack = 0.125;
    constexpr double kRadius = 0.1;
    wheels.row(0) = Vector3d(1, 0, -kHalfTrack) / kRadius;
    wheels.row(1) = Vector3d(1, 0, kHalfTrack) / kRadius;
  } else if (kind == RobotKind::kOmni) {
    constexpr double kOffset = 0.19;
    constexpr double kRadius = 0.06;
    for (int wheel = 0; wheel < 3; ++wheel) {
      const double bearing = Radians(60 + 120 * wheel);
      wheels.row(wheel) = Vector3d(-std::sin(bearing), std::cos(bearing), kOffset) / kRadius;
    }
  }
  return wheels;
}

Vector3d WheelRates(RobotKind kind, const JointState& state) {
  const Eigen::Vector2d velocity =
      Eigen::Rotation2Dd(-state.position[kYaw]) * state.velocity.head<2>().matrix();
  return WheelsFromMotion(kind) * Vector3d(velocity.x(), velocity.y(), state.velocity[kYaw]);
}

Odometry Odometer::Read(const RobotLog& log, Time time) {
  const double seconds = ToSeconds(time);
  while (seconds_ < seconds) {
    const double next = std::min(seconds_ + kStepSeconds, seconds);
    wheel_angles_ += (next - seconds_) * WheelRates(kind_, log.At((seconds_ + next) / 2));
    seconds_ = next;
  }
  const JointState state = log.At(seconds);
  const Pose world_from_body = WorldFromBody(state.position);
  const Eigen::Matrix3d body_from_world = world_from_body.rotation.transpose();
  return {time,
          WorldFromBody(log.At(0).position).Inverse() * world_from_body,
          body_from_world * state.velocity.head<3>().matrix(),
          body_from_world * SpinOf(state, false).rate,
          wheel_angles_,
          state.position[kPan]};
}

}  // namespace stillmap::sim
