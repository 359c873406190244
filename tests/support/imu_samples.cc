#include "support/imu_samples.h"

#include <cmath>

namespace stillmap::test {
namespace {

constexpr double kDifferenceSeconds = 1e-4;

}  // namespace

ImuSample ImuSampleOn(const Path& path, double seconds, const Vector6d& bias) {
  const double h = kDifferenceSeconds;
  const Pose before = path(seconds - h);
  const Pose now = path(seconds);
  const Pose after = path(seconds + h);
  const Eigen::Vector3d acceleration =
      (after.translation - 2 * now.translation + before.translation) / (h * h);
  return {FromSeconds(seconds),
          (before.Inverse() * after).ToStep().tail<3>() / (2 * h) + bias.head<3>(),
          now.rotation.transpose() * (acceleration - kGravity * Eigen::Vector3d::UnitY()) +
              bias.tail<3>()};
}

InertialState StateOn(const Path& path, double seconds) {
  const double h = kDifferenceSeconds;
  const Eigen::Matrix3d back = path(seconds).rotation.transpose();
  return {back * (path(seconds + h).translation - path(seconds - h).translation) / (2 * h),
          back * kGravity * Eigen::Vector3d::UnitY()};
}

ImuStream StreamOf(const Path& path, double seconds, const Vector6d& bias) {
  ImuStream stream({});
  for (int i = -200; i <= 200 * seconds; ++i) stream.Add(ImuSampleOn(path, i / 200.0, bias));
  return stream;
}

Pose Tumbling(double seconds) {
  const auto wave = [&](double rate) { return std::sin(rate * seconds + rate); };
  Vector6d step;
  step << 0.5 * wave(2.1), 0.2 * wave(2.9), 0.3 * wave(1.7), 0.12 * wave(2.3), 0.25 * wave(1.9),
      0.1 * wave(3.1);
  return Pose::FromStep(step);
}

Vector6d TypicalBias() { return (Vector6d() << 0.01, -0.02, 0.05, 0.06, -0.1, 0.04).finished(); }

Pose TypicalImuExtrinsics() {
  return Pose::FromStep((Vector6d() << 0.06, -0.02, -0.04, 1.2, -1.1, 0.9).finished());
}

}  // namespace stillmap::test
