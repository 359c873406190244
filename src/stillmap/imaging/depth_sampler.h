#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/core/frame.h"
#include "stillmap/core/pose.h"
#include "stillmap/imaging/depth_noise.h"
#include "stillmap/imaging/projection.h"

namespace stillmap {

// Reads a frame's depth as it was at the instant of its colour image. The two can be 16 ms apart,
// which in a fast turn is more than ten pixels. Holds references to its arguments.
class DepthSampler {
 public:
  // `velocity` is the camera's, as for ApparentVelocity.
  DepthSampler(const CameraUnit& sensor, const Frame& frame, const Vector6d& velocity);

  // Both call `store(cell, metres)` for the grid's cells; those without depth get 0, or no call.
  // This one gives the mean over the cell, of the surface at its middle.
  template <typename Store>
  void AverageCells(const Grid& grid, const Store& store) const {
    const int side = 1 << grid.level();
    LocateCells(grid, [&](int cell, const Reading& at) { store(cell, MeanDepthAt(at, side)); });
  }
  // A quick reading, unless this frame's pixels scatter too much for that.
  template <typename Store>
  void ReadCells(const Grid& grid, const Store& store) const {
    if (IsNoisy()) return AverageCells(grid, store);
    LocateCells(grid, [&](int cell, const Reading& at) { store(cell, DepthAt(at)); });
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

  template <typename Visit>
  void LocateCells(const Grid& grid, const Visit& visit) const {
    for (int y = 0; y < grid.height(); ++y) {
      const int first = y * grid.width();
      const auto guess_at = [&](int x) { return GuessAt(grid.PixelOf(x, y)); };
      ProjectAll(
          camera_, depth_from_colour_, grid.width(),
          [&](int x) { return grid.PointOf(first + x, guess_at(x)); },
          [&](int x, const Eigen::Vector2d& moved, double depth) {
            visit(first + x, ReadingAt(moved, guess_at(x), depth));
          });
    }
  }

  // The depth by which a pixel is followed into the depth image. 0 outside the field.
  double GuessAt(const Eigen::Vector2d& pixel) const;
  Reading ReadingAt(const Eigen::Vector2d& moved, double guess, double moved_depth) const;
  double DepthAt(const Reading& reading) const;
  double MeanDepthAt(const Reading& reading, int side) const;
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
