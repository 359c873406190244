#include "stillmap/core/camera.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr int kMaxNewtonSteps = 20;
constexpr double kConvergedPixels = 1e-6;
// Points a little outside the image must still project, since they may move into it.
constexpr double kFieldOfViewSlack = 1.1;

}  // namespace

Intrinsics Intrinsics::Scaled(double factor) const {
  Intrinsics scaled = *this;
  scaled.fx *= factor;
  scaled.fy *= factor;
  scaled.cx = (cx + 0.5) * factor - 0.5;
  scaled.cy = (cy + 0.5) * factor - 0.5;
  return scaled;
}

Camera::Camera(const Intrinsics& intrinsics, int width, int height)
    : intrinsics_(intrinsics), width_(width), height_(height) {
  // A tenth of the width is a field of view of 157 degrees, beyond any pinhole lens.
  const double min_focal = 0.1 * width;
  if (!(intrinsics.fx >= min_focal && intrinsics.fy >= min_focal)) {
    throw InputError(fmt::format(
        "the focal lengths {} and {} are too small for {}x{} images. Give them in pixels.",
        intrinsics.fx, intrinsics.fy, width, height));
  }
  if (!Contains({intrinsics.cx, intrinsics.cy})) {
    throw InputError(fmt::format(
        "the principal point ({}, {}) lies outside the {}x{} images. The order is fx,fy,cx,cy.",
        intrinsics.cx, intrinsics.cy, width, height));
  }
  for (const int x : {0, width - 1}) {
    for (const int y : {0, height - 1}) {
      const Eigen::Vector2d corner(x, y);
      const Eigen::Vector2d ray = RayOf(corner);
      if (!((PixelOf(ray) - corner).norm() < 0.01 && PixelJacobian(ray).trace() > 0)) {
        throw InputError(
            "the distortion cannot be undone in the corners of the image. The order of the "
            "coefficients is k1,k2,p1,p2,k3.");
      }
      max_radius_squared_ = std::max(max_radius_squared_, (kFieldOfViewSlack * ray).squaredNorm());
    }
  }
}

Eigen::Vector2d Camera::RayOf(const Eigen::Vector2d& pixel) const {
  Eigen::Vector2d ray((pixel.x() - intrinsics_.cx) / intrinsics_.fx,
                      (pixel.y() - intrinsics_.cy) / intrinsics_.fy);
  for (int step = 0; step < kMaxNewtonSteps; ++step) {
    const Eigen::Vector2d error = pixel - PixelOf(ray);
    if (error.squaredNorm() < kConvergedPixels * kConvergedPixels) break;
    ray += PixelJacobian(ray).inverse() * error;
  }
  return ray;
}

Eigen::Matrix2d Camera::PixelJacobian(const Eigen::Vector2d& ray) const {
  const Intrinsics& c = intrinsics_;
  const double x = ray.x();
  const double y = ray.y();
  const double r2 = x * x + y * y;
  const double radial = 1 + r2 * (c.k1 + r2 * (c.k2 + r2 * c.k3));
  const double slope = 2 * (c.k1 + r2 * (2 * c.k2 + r2 * 3 * c.k3));
  const double mixed = slope * x * y + 2 * c.p1 * x + 2 * c.p2 * y;
  Eigen::Matrix2d jacobian;
  jacobian << c.fx * (radial + slope * x * x + 2 * c.p1 * y + 6 * c.p2 * x), c.fx * mixed,
      c.fy * mixed, c.fy * (radial + slope * y * y + 2 * c.p2 * x + 6 * c.p1 * y);
  return jacobian;
}

}  // namespace stillmap
