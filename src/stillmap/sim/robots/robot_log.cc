#include "stillmap/sim/robots/robot_log.h"

#include <algorithm>

namespace stillmap::sim {
namespace {

Eigen::Matrix3d FromAngles(double roll, double pitch, double yaw) {
  return (Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()) *
          Eigen::AngleAxisd(pitch, Eigen::Vector3d::UnitY()) *
          Eigen::AngleAxisd(roll, Eigen::Vector3d::UnitX()))
      .toRotationMatrix();
}

}  // namespace

JointState RobotLog::At(double seconds) const {
  const double place = std::max(seconds * kStepsPerSecond + kWarmUpSteps, 0.);
  const auto before = static_cast<std::size_t>(place);
  if (before + 1 >= steps.size()) return steps.back().state;
  const JointState& a = steps[before].state;
  const JointState& b = steps[before + 1].state;
  const double t = place - static_cast<double>(before);
  // Cubic Hermite.
  const double rise = t * t * (3 - 2 * t);
  const Joints tangents = (1 - t) * a.velocity - t * b.velocity;
  const Joints change = b.acceleration - a.acceleration;
  return {a.position + rise * (b.position - a.position) + kStepSeconds * t * (1 - t) * tangents,
          a.velocity + t * (b.velocity - a.velocity) - kStepSeconds * t * (1 - t) / 2 * change,
          a.acceleration + t * change};
}

Pose WorldFromBody(const Joints& position) {
  return {FromAngles(position[kRoll], position[kPitch], position[kYaw]), position.head<3>()};
}

Pose WorldFromHead(const Joints& position) {
  return WorldFromBody(position) * Pose{FromAngles(0, 0, position[kPan]), Eigen::Vector3d::Zero()};
}

Pose CarrierFromSensor(const SensorSpec& sensor) {
  return {FromAngles(sensor.angles[0], sensor.angles[1], sensor.angles[2]),
          Eigen::Vector3d(sensor.position.data())};
}

Pose WorldFromSensor(const Joints& position, const SensorSpec& sensor) {
  Pose mount_from_sensor;
  if (sensor.kind == SensorKind::kCamera) mount_from_sensor.rotation = UprightFromOptical();
  return (sensor.on_head ? WorldFromHead(position) : WorldFromBody(position)) *
         CarrierFromSensor(sensor) * mount_from_sensor;
}

}  // namespace stillmap::sim
