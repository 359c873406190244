#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <numbers>
#include <optional>
#include <vector>

namespace stillmap {

enum class Lens : std::uint8_t {
  kPinhole,  // With radial-tangential distortion: k1, k2, p1, p2, k3, and perhaps k4 to k6.
  kFisheye,  // Equidistant, after Kannala and Brandt: k1, k2, k3 and k4.
};

// Further out, the plane z = 1 stretches a patch beyond use.
inline constexpr double kMaxFisheyeRadians = 75 * std::numbers::pi / 180;

// In OpenCV's convention: integer coordinates are pixel centres, x points right, y down and z
// forward.
struct Intrinsics {
  double fx = 0, fy = 0, cx = 0, cy = 0;
  double k1 = 0, k2 = 0, p1 = 0, p2 = 0, k3 = 0, k4 = 0, k5 = 0, k6 = 0;
  Lens lens = Lens::kPinhole;

  // The same lens, for images resized by `factor`.
  Intrinsics Scaled(double factor) const;
  // Whether a pinhole's radial term is divided by a second polynomial, of k4, k5 and k6.
  bool IsRational() const { return lens == Lens::kPinhole && (k4 != 0 || k5 != 0 || k6 != 0); }
  // The distortion's coefficients, in the lens's usual order.
  std::vector<double> Coefficients() const;

  bool operator==(const Intrinsics&) const = default;
};

// From fx, fy, cx, cy, and perhaps k1, k2, p1, p2 and k3. Throws InputError.
Intrinsics PinholeOf(std::vector<double> values);

// Of a fisheye, only what lies within 75 degrees of the axis is used. A pinhole loses its corners
// if the distortion folds back there, as it often does where the calibration had no target.
class Camera {
 public:
  // Throws InputError if the values cannot describe a camera with this image size.
  Camera(const Intrinsics& intrinsics, int width, int height);

  const Intrinsics& intrinsics() const { return intrinsics_; }
  int width() const { return width_; }
  int height() const { return height_; }
  // Whether it is a pinhole with no more than k1, k2, p1, p2 and k3.
  bool is_polynomial() const { return is_polynomial_; }
  // Of the rays that Project takes.
  double max_radius_squared() const { return max_radius_squared_; }

  // Nothing for a point behind the camera or well outside the field of view, where the distortion
  // polynomial may fold back into the image.
  std::optional<Eigen::Vector2d> Project(const Eigen::Vector3d& point_in_camera) const {
    if (!(point_in_camera.z() > 0)) return std::nullopt;
    const Eigen::Vector2d ray = point_in_camera.head<2>() * (1 / point_in_camera.z());
    if (!(ray.squaredNorm() <= max_radius_squared_)) return std::nullopt;
    return PixelOf(ray);
  }

  // A ray is given by its crossing of the plane z = 1.
  Eigen::Vector2d PixelOf(const Eigen::Vector2d& ray) const {
    const Intrinsics& c = intrinsics_;
    if (!is_polynomial_) return WideAnglePixelOf(ray);
    const double x = ray.x();
    const double y = ray.y();
    const double r2 = x * x + y * y;
    const double radial = 1 + r2 * (c.k1 + r2 * (c.k2 + r2 * c.k3));
    return {c.fx * (x * radial + 2 * c.p1 * x * y + c.p2 * (r2 + 2 * x * x)) + c.cx,
            c.fy * (y * radial + 2 * c.p2 * x * y + c.p1 * (r2 + 2 * y * y)) + c.cy};
  }
  // A pixel beyond the field gets the nearest ray within it.
  Eigen::Vector2d RayOf(const Eigen::Vector2d& pixel) const;
  // The derivative of PixelOf.
  Eigen::Matrix2d PixelJacobian(const Eigen::Vector2d& ray) const;

  // When a rolling shutter takes this pixel's row: from -0.5 for the first to 0.5 for the last.
  double RowPhase(const Eigen::Vector2d& pixel) const { return (pixel.y() + 0.5) / height_ - 0.5; }

  // In the image, and in the field that is used.
  bool Contains(const Eigen::Vector2d& pixel, double margin = 0) const {
    return pixel.x() >= margin && pixel.y() >= margin && pixel.x() <= width_ - 1 - margin &&
           pixel.y() <= height_ - 1 - margin &&
           (field_radius_ == 0 || Normalised(pixel).norm() <= field_radius_);
  }

 private:
  Eigen::Vector2d Normalised(const Eigen::Vector2d& pixel) const {
    return {(pixel.x() - intrinsics_.cx) / intrinsics_.fx,
            (pixel.y() - intrinsics_.cy) / intrinsics_.fy};
  }
  bool CanUndistort(const Eigen::Vector2d& pixel) const;
  void MeasurePinholeField();
  void CutOffCorners(double corner_radius);
  void MeasureFisheyeField();
  Eigen::Vector2d WideAnglePixelOf(const Eigen::Vector2d& ray) const;
  Eigen::Vector2d FisheyePixelOf(const Eigen::Vector2d& ray) const;
  Eigen::Vector2d FisheyeRayOf(const Eigen::Vector2d& pixel) const;
  Eigen::Matrix2d FisheyeJacobian(const Eigen::Vector2d& ray) const;

  Intrinsics intrinsics_;
  int width_;
  int height_;
  bool is_polynomial_;
  double max_radius_squared_ = 0;
  double field_radius_ = 0;  // Of a normalised pixel; 0 if the whole image is used.
};

}  // namespace stillmap
