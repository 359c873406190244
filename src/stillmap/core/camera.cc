#include "stillmap/core/camera.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr int kMaxNewtonSteps = 20;
constexpr double kConvergedPixels = 1e-6;
// Points a little outside the image must still project, since they may move into it.
constexpr double kFieldOfViewSlack = 1.1;

// A fisheye's distance from the centre in focal lengths, for an angle from the axis.
double FisheyeRadius(const Intrinsics& c, double angle) {
  const double a2 = angle * angle;
  return angle * (1 + a2 * (c.k1 + a2 * (c.k2 + a2 * (c.k3 + a2 * c.k4))));
}

double FisheyeSlope(const Intrinsics& c, double angle) {
  const double a2 = angle * angle;
  return 1 + a2 * (3 * c.k1 + a2 * (5 * c.k2 + a2 * (7 * c.k3 + a2 * 9 * c.k4)));
}

double Divisor(const Intrinsics& c, double r2) { return 1 + r2 * (c.k4 + r2 * (c.k5 + r2 * c.k6)); }

}  // namespace

Intrinsics PinholeOf(std::vector<double> values) {
  if (values.size() != 4 && values.size() != 8 && values.size() != 9) {
    throw InputError(
        fmt::format("expected fx,fy,cx,cy, and optionally k1,k2,p1,p2 and k3; found {} numbers.",
                    values.size()));
  }
  values.resize(9, 0);
  const std::vector<double>& v = values;
  return {v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]};
}

Intrinsics Intrinsics::Scaled(double factor) const {
  Intrinsics scaled = *this;
  scaled.fx *= factor;
  scaled.fy *= factor;
  scaled.cx = (cx + 0.5) * factor - 0.5;
  scaled.cy = (cy + 0.5) * factor - 0.5;
  return scaled;
}

std::vector<double> Intrinsics::Coefficients() const {
  if (lens == Lens::kFisheye) return {k1, k2, k3, k4};
  if (IsRational()) return {k1, k2, p1, p2, k3, k4, k5, k6};
  return {k1, k2, p1, p2, k3};
}

Camera::Camera(const Intrinsics& intrinsics, int width, int height)
    : intrinsics_(intrinsics),
      width_(width),
      height_(height),
      is_polynomial_(intrinsics.lens == Lens::kPinhole && !intrinsics.IsRational()) {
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
  if (intrinsics.lens == Lens::kFisheye) {
    MeasureFisheyeField();
  } else {
    MeasurePinholeField();
  }
}

void Camera::MeasureFisheyeField() {
  constexpr double kStepRadians = 0.005;
  const Eigen::Array2d first = Normalised({0, 0}).cwiseAbs();
  const double corner = first.max(Normalised({width_, height_}).array()).matrix().norm();
  double angle = 0;
  while (angle < kMaxFisheyeRadians && FisheyeRadius(intrinsics_, angle) < corner) {
    angle += kStepRadians;
    if (!(FisheyeSlope(intrinsics_, angle) > 0.1)) {
      throw InputError(
          "the fisheye's distortion folds back within the image. The order of the coefficients "
          "is k1,k2,k3,k4.");
    }
  }
  max_radius_squared_ = std::pow(std::tan(angle), 2);
  field_radius_ = FisheyeRadius(intrinsics_, angle);
}

bool Camera::CanUndistort(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d ray = RayOf(pixel);
  return (PixelOf(ray) - pixel).norm() < 0.01 && PixelJacobian(ray).trace() > 0;
}

void Camera::MeasurePinholeField() {
  bool reaches_corners = true;
  double corner_radius = 0;
  for (const int x : {0, width_ - 1}) {
    for (const int y : {0, height_ - 1}) {
      const Eigen::Vector2d corner(x, y);
      reaches_corners &= CanUndistort(corner);
      corner_radius = std::max(corner_radius, Normalised(corner).norm());
      max_radius_squared_ =
          std::max(max_radius_squared_, (kFieldOfViewSlack * RayOf(corner)).squaredNorm());
    }
  }
  if (!reaches_corners) CutOffCorners(corner_radius);
}

void Camera::CutOffCorners(double corner_radius) {
  constexpr double kStep = 0.005;
  constexpr double kMaxRayLength = 4;
  constexpr double kMinSlope = 0.15;
  // A fold further in means that the coefficients are wrong.
  constexpr double kMinShareOfCorner = 0.8;
  constexpr int kDirections = 16;
  const Intrinsics& c = intrinsics_;
  const auto distorted = [&](double r) {
    const double r2 = r * r;
    return r * (1 + r2 * (c.k1 + r2 * (c.k2 + r2 * c.k3))) / Divisor(c, r2);
  };
  double length = kStep;
  while (length < kMaxRayLength && distorted(length) < corner_radius &&
         distorted(length + kStep) - distorted(length) > kMinSlope * kStep) {
    length += kStep;
  }
  max_radius_squared_ = length * length;
  field_radius_ = distorted(length);
  bool is_sound = field_radius_ >= kMinShareOfCorner * corner_radius;
  for (int i = 0; is_sound && i < kDirections; ++i) {
    const double angle = 2 * std::numbers::pi * i / kDirections;
    is_sound = CanUndistort({c.cx + c.fx * field_radius_ * std::cos(angle),
                             c.cy + c.fy * field_radius_ * std::sin(angle)});
  }
  if (is_sound) return;
  throw InputError(
      "the distortion cannot be undone in the corners of the image. The order of the coefficients "
      "is k1,k2,p1,p2,k3.");
}

Eigen::Vector2d Camera::WideAnglePixelOf(const Eigen::Vector2d& ray) const {
  const Intrinsics& c = intrinsics_;
  if (c.lens == Lens::kFisheye) return FisheyePixelOf(ray);
  const double x = ray.x();
  const double y = ray.y();
  const double r2 = x * x + y * y;
  const double radial = (1 + r2 * (c.k1 + r2 * (c.k2 + r2 * c.k3))) / Divisor(c, r2);
  return {c.fx * (x * radial + 2 * c.p1 * x * y + c.p2 * (r2 + 2 * x * x)) + c.cx,
          c.fy * (y * radial + 2 * c.p2 * x * y + c.p1 * (r2 + 2 * y * y)) + c.cy};
}

Eigen::Vector2d Camera::FisheyePixelOf(const Eigen::Vector2d& ray) const {
  const Intrinsics& c = intrinsics_;
  const double length = ray.norm();
  const double gain = length > 0 ? FisheyeRadius(c, std::atan(length)) / length : 1;
  return {c.fx * gain * ray.x() + c.cx, c.fy * gain * ray.y() + c.cy};
}

Eigen::Vector2d Camera::FisheyeRayOf(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d offset = Normalised(pixel);
  const double radius = std::min(offset.norm(), field_radius_);
  double angle = radius / field_radius_ * std::atan(std::sqrt(max_radius_squared_));
  for (int step = 0; step < kMaxNewtonSteps; ++step) {
    const double error = radius - FisheyeRadius(intrinsics_, angle);
    if (std::abs(error) * intrinsics_.fx < kConvergedPixels) break;
    angle += error / FisheyeSlope(intrinsics_, angle);
  }
  return std::tan(angle) * offset.normalized();
}

Eigen::Matrix2d Camera::FisheyeJacobian(const Eigen::Vector2d& ray) const {
  const Intrinsics& c = intrinsics_;
  const double length = ray.norm();
  const double angle = std::atan(length);
  const double around = length > 0 ? FisheyeRadius(c, angle) / length : 1;
  const double outward = FisheyeSlope(c, angle) / (1 + length * length);
  const Eigen::Vector2d radial = ray.normalized();
  return Eigen::Vector2d(c.fx, c.fy).asDiagonal() *
         (around * Eigen::Matrix2d::Identity() + (outward - around) * radial * radial.transpose());
}

Eigen::Vector2d Camera::RayOf(const Eigen::Vector2d& pixel) const {
  if (intrinsics_.lens == Lens::kFisheye) return FisheyeRayOf(pixel);
  Eigen::Vector2d ray = Normalised(pixel);
  Eigen::Vector2d target = pixel;
  if (field_radius_ > 0 && ray.norm() > field_radius_) {
    ray *= field_radius_ / ray.norm();
    target = {intrinsics_.fx * ray.x() + intrinsics_.cx, intrinsics_.fy * ray.y() + intrinsics_.cy};
  }
  for (int step = 0; step < kMaxNewtonSteps; ++step) {
    const Eigen::Vector2d error = target - PixelOf(ray);
    if (error.squaredNorm() < kConvergedPixels * kConvergedPixels) break;
    ray += PixelJacobian(ray).inverse() * error;
  }
  return ray;
}

Eigen::Matrix2d Camera::PixelJacobian(const Eigen::Vector2d& ray) const {
  const Intrinsics& c = intrinsics_;
  if (c.lens == Lens::kFisheye) return FisheyeJacobian(ray);
  const double x = ray.x();
  const double y = ray.y();
  const double r2 = x * x + y * y;
  double radial = 1 + r2 * (c.k1 + r2 * (c.k2 + r2 * c.k3));
  double slope = 2 * (c.k1 + r2 * (2 * c.k2 + r2 * 3 * c.k3));
  if (!is_polynomial_) {
    radial /= Divisor(c, r2);
    slope = (slope - 2 * radial * (c.k4 + r2 * (2 * c.k5 + r2 * 3 * c.k6))) / Divisor(c, r2);
  }
  const double mixed = slope * x * y + 2 * c.p1 * x + 2 * c.p2 * y;
  Eigen::Matrix2d jacobian;
  jacobian << c.fx * (radial + slope * x * x + 2 * c.p1 * y + 6 * c.p2 * x), c.fx * mixed,
      c.fy * mixed, c.fy * (radial + slope * y * y + 2 * c.p2 * x + 6 * c.p1 * y);
  return jacobian;
}

}  // namespace stillmap
