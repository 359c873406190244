#include "stillmap/prediction/odometry_stream.h"

#include <algorithm>

#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

constexpr std::size_t kKeptOdometry = 16'384;
constexpr Time kMaxOdometryGap = std::chrono::milliseconds(300);

// That of wheels without a gyroscope. It grows with the root of the way, the turn and the time.
Matrix6d UsualCovarianceOf(const Pose& step, double seconds) {
  constexpr double kShare = 0.05;
  constexpr double kByTime = 0.004;
  const double metres = step.translation.norm();
  Vector6d variances;
  variances << Eigen::Vector3d::Constant(metres),
      Eigen::Vector3d::Constant(metres + step.AngleRadians());
  return (kShare * kShare * variances + Vector6d::Constant(kByTime * kByTime * seconds))
      .asDiagonal();
}

}  // namespace

void OdometryStream::Add(const Odometry& odometry) {
  if (samples_.size() == kKeptOdometry) samples_.pop_front();
  samples_.push_back({odometry.time, odometry.start_from_body * body_from_own_.Inverse(), nullptr});
  if (!odometry.step_covariance) return;
  const Matrix6d to_body = Adjoint(body_from_own_);
  samples_.back().covariance =
      std::make_unique<Matrix6d>(to_body * *odometry.step_covariance * to_body.transpose());
}

bool OdometryStream::Covers(Time begin, Time end) const {
  auto sample = std::ranges::upper_bound(samples_, begin, {}, &Sample::time);
  if (sample == samples_.begin()) return false;
  for (; sample != samples_.end(); ++sample) {
    if (!sample->covariance && sample->time - sample[-1].time >= kMaxOdometryGap) break;
    if (sample->time >= end) return true;
  }
  return false;
}

Pose OdometryStream::At(Time time) const {
  const auto after =
      std::ranges::lower_bound(samples_.begin() + 1, samples_.end(), time, {}, &Sample::time);
  const Sample& before = after[-1];
  return PoseBetween(before.start_from_body, after->start_from_body,
                     ToSeconds(time - before.time) / ToSeconds(after->time - before.time));
}

Matrix6d OdometryStream::CovarianceBetween(Time begin, Time end) const {
  Matrix6d sum = Matrix6d::Zero();
  for (auto sample = std::ranges::upper_bound(samples_, begin, {}, &Sample::time);
       sample != samples_.end() && sample[-1].time < end; ++sample) {
    const Sample& before = sample[-1];
    const double seconds = ToSeconds(sample->time - before.time);
    const double share =
        ToSeconds(std::min(sample->time, end) - std::max(before.time, begin)) / seconds;
    sum += share * (sample->covariance
                        ? *sample->covariance
                        : UsualCovarianceOf(
                              before.start_from_body.Inverse() * sample->start_from_body, seconds));
  }
  return sum;
}

}  // namespace stillmap
