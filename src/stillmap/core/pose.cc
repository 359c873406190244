#include "stillmap/core/pose.h"

namespace stillmap {

bool IsRigid(const Pose& pose) {
  constexpr double kMaxMetres = 1e12;
  return pose.translation.norm() <= kMaxMetres && pose.rotation.determinant() > 0 &&
         (pose.rotation * pose.rotation.transpose() - Eigen::Matrix3d::Identity()).norm() < 1e-4;
}

Eigen::Matrix3d RotationOf(const Eigen::Vector3d& turn) {
  const double angle = turn.norm();
  if (angle == 0) return Eigen::Matrix3d::Identity();
  return Eigen::AngleAxisd(angle, turn / angle).toRotationMatrix();
}

Eigen::Vector3d TurnOf(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Eigen::Matrix3d RotationBetween(const Eigen::Vector3d& from, const Eigen::Vector3d& to) {
  const Eigen::Vector3d axis = from.cross(to);
  return RotationOf(std::atan2(axis.norm(), from.dot(to)) *
                    (axis.norm() > 0 ? axis.normalized() : from.unitOrthogonal()));
}

Pose PoseBetween(const Pose& from, const Pose& to, double share) {
  return {RotationOf(share * TurnOf(to.rotation * from.rotation.transpose())) * from.rotation,
          from.translation + share * (to.translation - from.translation)};
}

Eigen::Matrix3d UprightFromOptical() {
  return (Eigen::Matrix3d() << 0, 0, 1, -1, 0, 0, 0, -1, 0).finished();
}

Eigen::Matrix3d LeftJacobian(const Eigen::Vector3d& turn) {
  const double square = turn.squaredNorm();
  const double angle = std::sqrt(square);
  const bool is_small = angle < 1e-4;
  const double first = is_small ? 0.5 : (1 - std::cos(angle)) / square;
  const double second = is_small ? 1. / 6 : (1 - std::sin(angle) / angle) / square;
  const Eigen::Matrix3d cross = CrossMatrix(turn);
  return Eigen::Matrix3d::Identity() + first * cross + second * cross * cross;
}

Pose Pose::FromStep(const Vector6d& step) { return {RotationOf(step.tail<3>()), step.head<3>()}; }

Vector6d Pose::ToStep() const {
  Vector6d step;
  step << translation, TurnOf(rotation);
  return step;
}

Pose Pose::Stepped(const Vector6d& step) const {
  Pose stepped = FromStep(step) * *this;
  stepped.rotation = Eigen::Quaterniond(stepped.rotation).normalized().toRotationMatrix();
  return stepped;
}

double Pose::AngleRadians() const { return Eigen::AngleAxisd(rotation).angle(); }

}  // namespace stillmap
