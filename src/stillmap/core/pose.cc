#include "stillmap/core/pose.h"

namespace stillmap {

Pose Pose::FromStep(const Vector6d& step) {
  const double angle = step.tail<3>().norm();
  if (angle == 0) return {Eigen::Matrix3d::Identity(), step.head<3>()};
  return {Eigen::AngleAxisd(angle, step.tail<3>() / angle).toRotationMatrix(), step.head<3>()};
}

Vector6d Pose::ToStep() const {
  const Eigen::AngleAxisd turn(rotation);
  Vector6d step;
  step << translation, turn.angle() * turn.axis();
  return step;
}

Pose Pose::Stepped(const Vector6d& step) const {
  Pose stepped = FromStep(step) * *this;
  stepped.rotation = Eigen::Quaterniond(stepped.rotation).normalized().toRotationMatrix();
  return stepped;
}

double Pose::AngleRadians() const { return Eigen::AngleAxisd(rotation).angle(); }

}  // namespace stillmap
