#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/core/frame.h"
#include "stillmap/core/pose.h"
#include "stillmap/vision/depth_noise.h"

namespace stillmap {

// Reads a frame's depth as it was at the instant of its colour image. The two can be 16 ms apart,
// which in a fast turn is more than ten pixels. Holds references to its arguments.
class DepthSampler {
 public:
  // `velocity` is the camera's, as for ApparentVelocity.
  DepthSampler(const Rig& sensor, const Frame& frame, const Vector6d& velocity);

  // A quick reading in metres, or 0 if there is none. `ray` is the ray of `pixel`.
  double DepthAt(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray) const;

  // The mean over a square of `side` pixels, of the surface at its middle.
  double MeanDepthAt(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray, int side) const;

  // The quick reading, unless this frame's pixels scatter too much for that.
  double CellDepthAt(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray, int side) const {
    return IsNoisy() ? MeanDepthAt(pixel, ray, side) : DepthAt(pixel, ray);
  }
  bool IsNoisy() const { return noise_ > kInverseDepthNoise; }

  // A careful reading from a small window. It is less certain where depth varies.
  std::optional<InverseDepth> Measure(const Eigen::Vector2d& pixel,
                                      const Eigen::Vector2d& ray) const;

 private:
  struct Reading {
    Eigen::Vector2i pixel;  // In the depth image.
    Eigen::Vector2d rest;   // From there to the exact place.
    double metres_per_unit;
  };

  std::optional<Reading> Locate(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray) const;
  double EstimateNoise() const;
  int UnitsAt(const Eigen::Vector2i& pixel) const;
  int UnitsNear(const Eigen::Vector2i& pixel) const;

  const Camera& camera_;
  const DepthImage& depth_;
  double metres_per_unit_;
  Pose depth_from_colour_;
  double noise_;  // In inverse depth, and at least kInverseDepthNoise.
};

}  // namespace stillmap
