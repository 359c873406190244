#pragma once

#include <Eigen/Geometry>
#include <cmath>

namespace stillmap {

// How a ray changes with its point's inverse depth in another view, where that is small.
// `other_eye` is that view's place in the frame of the ray.
inline Eigen::Vector2d Parallax(const Eigen::Vector3d& other_eye, const Eigen::Vector2d& ray) {
  return other_eye.head<2>() - ray * other_eye.z();
}

// Whitens a residual of unit covariance once it has the further error `e`: the inverse root of
// I + e e^T.
inline Eigen::Matrix2d Narrowing(const Eigen::Vector2d& e) {
  const double length = std::sqrt(1 + e.squaredNorm());
  return Eigen::Matrix2d::Identity() - e * e.transpose() / (length * (length + 1));
}

// The line in one view on which a point lies that another view sees along a known ray.
struct EpipolarLine {
  Eigen::Vector3d direction;  // The known ray, with z = 1 in its own view, turned into this one.
  Eigen::Vector3d other_eye;

  // The point times its inverse depth in the other view.
  Eigen::Vector3d At(double inverse_depth) const { return direction + inverse_depth * other_eye; }

  // The inverse depth at which the point lies closest to a ray of this view.
  double InverseDepthAlong(const Eigen::Vector3d& ray) const {
    const Eigen::Vector3d across = ray.cross(other_eye);
    return -across.dot(ray.cross(direction)) / across.squaredNorm();
  }

  // Of the ray, by the inverse depth.
  Eigen::Vector2d Slope(double inverse_depth) const {
    const Eigen::Vector3d point = At(inverse_depth);
    return Parallax(other_eye, point.head<2>() / point.z()) / point.z();
  }
};

}  // namespace stillmap
