#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <memory>

#include "stillmap/core/camera.h"
#include "stillmap/core/image.h"
#include "stillmap/imaging/depth_noise.h"
#include "stillmap/imaging/pyramid.h"

namespace stillmap {

// Divides a camera's image into about 80x60 cells, which are the pixels of one pyramid level.
// Sizes elsewhere are given relative to that level, so that one tuning serves all resolutions.
class Grid {
 public:
  explicit Grid(const Camera& camera, const DepthNoise& noise = {});

  const Camera& camera() const { return camera_; }
  const DepthNoise& noise() const { return noise_; }
  // The grid of twice the resolution. That one has no finer.
  const Grid& finer() const { return *finer_; }
  int level() const { return level_; }
  // The level nearest to 640x480, or the full image if that is smaller.
  int finest_level() const { return std::max(level_ - 3, 0); }
  // The level on which a patch covers 2x2 cells. Its corners outlast blur and noise.
  int patch_level() const { return level_ - 2; }
  int width() const { return rays_.width(); }
  int height() const { return rays_.height(); }
  int size() const { return rays_.size(); }

  // The angle across a cell at the centre.
  double CellRadians() const { return LevelScale(level_) / camera_.intrinsics().fx; }

  Eigen::Vector2d PixelOf(int x, int y) const { return FromLevel(Eigen::Vector2d(x, y), level_); }
  const Eigen::Vector2d& RayOf(int cell) const { return rays_[cell]; }
  Eigen::Vector3d PointOf(int cell, double depth) const {
    return {depth * rays_[cell].x(), depth * rays_[cell].y(), depth};
  }

  // The index of the cell under a pixel, or of the nearest.
  int CellOf(const Eigen::Vector2d& pixel) const {
    const Eigen::Array2i whole = (pixel.array() + 0.5).cast<int>();
    return std::clamp(whole.y() >> level_, 0, height() - 1) * width() +
           std::clamp(whole.x() >> level_, 0, width() - 1);
  }

 private:
  Grid(const Camera& camera, const DepthNoise& noise, int level);

  Camera camera_;
  DepthNoise noise_;
  int level_;
  Image<Eigen::Vector2d> rays_;
  std::shared_ptr<const Grid> finer_;
};

}  // namespace stillmap
