#pragma once

#include "stillmap/lidar/lidar_frontend.h"
#include "support/box_world.h"
#include "support/checks.h"
#include "support/test_session.h"

namespace stillmap::lidar::test {

using namespace stillmap::test;  // NOLINT(google-build-using-namespace)
using Path = std::function<Pose(double)>;

inline Pose At(double x, double y, double yaw = 0) {
  return {RotationOf({0, 0, yaw}), {x, y, 0.8}};
}

inline Path Resting(const Pose& pose) {
  return [pose](double /*seconds*/) { return pose; };
}

// Round the hall's free ring, at 1.75 m/s.
inline Pose Circling(double seconds) {
  const double angle = seconds / 2;
  return At(3.5 * std::sin(angle), -3.5 * std::cos(angle), angle);
}

inline std::vector<Eigen::Vector3f> PointsOf(const LidarScan& scan) {
  std::vector<Eigen::Vector3f> points(scan.points.size());
  std::ranges::transform(scan.points, points.begin(), &LidarPoint::position);
  return points;
}

// By differences of the path, for an IMU that is mounted so.
inline ImuSample ImuSampleAt(const Path& path, const Pose& lidar_from_imu, double seconds) {
  constexpr double kStep = 1e-3;
  const Pose before = path(seconds - kStep) * lidar_from_imu;
  const Pose now = path(seconds) * lidar_from_imu;
  const Pose after = path(seconds + kStep) * lidar_from_imu;
  const Eigen::Vector3d acceleration =
      (before.translation - 2 * now.translation + after.translation) / (kStep * kStep);
  return {FromSeconds(seconds), TurnOf(before.rotation.transpose() * after.rotation) / (2 * kStep),
          now.rotation.transpose() * (acceleration + Eigen::Vector3d(0, 0, kGravity))};
}

inline void Feed(TestSession& session, const BoxWorld& world, const Path& path, double begin,
                 double end, double period = 0.1, const Scanner& scanner = {}) {
  for (int i = 0; begin + i * period < end - 1e-9; ++i) {
    session.Track(world.Scan(path, begin + i * period, scanner));
  }
}

// The largest error of a position, once the first pose is made the true one.
inline double WorstError(const Trajectory& trajectory, const Path& path,
                         const Pose& extrinsics = {}) {
  const auto truth = [&](const StampedPose& pose) {
    return path(ToSeconds(pose.time)) * extrinsics;
  };
  const StampedPose& first = trajectory.poses.at(0);
  const Pose true_from_own = truth(first) * first.world_from_sensor.Inverse();
  double worst = 0;
  for (const StampedPose& pose : trajectory.poses) {
    worst = std::max(
        worst,
        ((true_from_own * pose.world_from_sensor).translation - truth(pose).translation).norm());
  }
  return worst;
}

}  // namespace stillmap::lidar::test
