#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/core/pose.h"

namespace stillmap {

// One sighting of a point, in terms that suit any camera: where its ray crosses the plane z = 1,
// and its inverse depth.
struct Observation {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  // Square roots of inverse covariances. The last is 0 where depth was not measured.
  Eigen::Matrix2d ray_whitening = Eigen::Matrix2d::Identity();
  double depth_whitening = 0;
  // When its row was taken: from -0.5 for the first of the image to 0.5 for the last.
  double row_phase = 0;
  bool depth_is_guess = false;  // It then only stands in until parallax says better.

  bool HasMeasuredDepth() const { return depth_whitening > 0 && !depth_is_guess; }
};

// Where a camera was while it took an image.
struct Shot {
  Pose camera_from_world;  // At the middle row.
  // The step that it made from the first row to the last. Zero for a global shutter.
  Vector6d sweep = Vector6d::Zero();

  // Solvers vary the pose by a step, and the sweep's rotation by addition.
  static constexpr int kFreedoms = 9;
  using Change = Eigen::Matrix<double, kFreedoms, 1>;
  Shot Changed(const Change& change) const {
    Shot changed{camera_from_world.Stepped(change.head<6>()), sweep};
    changed.sweep.tail<3>() += change.tail<3>();
    return changed;
  }

  // Takes a point from the camera's frame at the middle row to its frame at another.
  Eigen::Vector3d AtRow(const Eigen::Vector3d& point, double row_phase) const {
    return point + row_phase * ApparentVelocity(sweep, point);
  }

  // The point in the world that an observation with depth shows.
  Eigen::Vector3d PointOf(const Observation& observation) const {
    const Eigen::Vector3d& v = observation.value;
    const Eigen::Vector3d at_row = Eigen::Vector3d(v.x(), v.y(), 1) / v.z();
    return camera_from_world.Inverse() * AtRow(at_row, -observation.row_phase);
  }
};

inline constexpr double kMinDepthMetres = 0.05;
// Stands for any distance that parallax cannot tell from infinity.
inline constexpr double kHorizonMetres = 2000;

// Predicted less observed, in standard deviations. Nothing for a point behind the camera.
[[gnu::flatten]] inline std::optional<Eigen::Vector3d> Residual(
    const Observation& observation, const Shot& shot, const Eigen::Vector3d& point_in_world) {
  const Eigen::Vector3d point =
      shot.AtRow(shot.camera_from_world * point_in_world, observation.row_phase);
  if (!(point.z() > kMinDepthMetres)) return std::nullopt;
  const double inverse_depth = 1 / point.z();
  const Eigen::Vector2d ray =
      observation.ray_whitening * (point.head<2>() * inverse_depth - observation.value.head<2>());
  return Eigen::Vector3d(ray.x(), ray.y(),
                         observation.depth_whitening * (inverse_depth - observation.value.z()));
}

// One column for each entry of Residual: its gradient by a change of the shot. The first three
// rows are also its gradient by the point in the camera's frame.
using ResidualGradients = Eigen::Matrix<double, Shot::kFreedoms, 3>;

inline ResidualGradients GradientsOf(const Observation& observation, const Shot& shot,
                                     const Eigen::Vector3d& point_in_world) {
  const Eigen::Vector3d point = shot.camera_from_world * point_in_world;
  const Eigen::Vector3d at_row = shot.AtRow(point, observation.row_phase);
  const double inverse_depth = 1 / at_row.z();
  const Eigen::Matrix2d scaled = observation.ray_whitening * inverse_depth;
  const Eigen::Vector2d by_depth = -scaled * at_row.head<2>() * inverse_depth;
  Eigen::Matrix3d by_row_point;
  by_row_point << scaled(0, 0), scaled(1, 0), 0, scaled(0, 1), scaled(1, 1), 0, by_depth.x(),
      by_depth.y(), -observation.depth_whitening * inverse_depth * inverse_depth;

  const Eigen::Vector3d turn = observation.row_phase * shot.sweep.tail<3>();
  ResidualGradients gradients;
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d by_point = by_row_point.col(i) - turn.cross(by_row_point.col(i));
    gradients.block<3, 1>(0, i) = by_point;
    gradients.block<3, 1>(3, i) = point.cross(by_point);
    gradients.block<3, 1>(6, i) = observation.row_phase * point.cross(by_row_point.col(i));
  }
  return gradients;
}

}  // namespace stillmap
