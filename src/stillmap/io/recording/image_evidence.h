#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/core/rig.h"
#include "stillmap/io/calibration/calibration.h"

// What images show of their calibration, with no track. Each kind of evidence is a list of things
// that were found without a calibration, and gives their misfits under any one. A misfit under 1 is
// noise.
namespace stillmap {

using Misfits = std::vector<double>;

// Corners that both cameras of a pair see. They lie on their epipolar lines, before the cameras.
class PairEvidence {
 public:
  // `axis` is that of the images along which the baseline lies.
  void Add(const Camera& camera, const ColourImage& left, const ColourImage& right, int axis);
  Misfits Under(const Camera& left, const RightCamera& right) const;

 private:
  std::vector<std::pair<Eigen::Vector2d, Eigen::Vector2d>> matches_;
  double pixel_size_ = 1;
};

// Long, smooth edges. Many are straight in the world, and so are straight once undistorted.
class LineEvidence {
 public:
  void Add(const Camera& camera, const ColourImage& image);
  Misfits Under(const Camera& camera) const;

 private:
  void AddSmoothParts(std::span<const Eigen::Vector2d> edge, std::size_t min_points);

  std::vector<std::vector<Eigen::Vector2d>> edges_;
  double pixel_size_ = 1;
};

// Upright outlines in the depth. Most show in the colours too, if the depth is put in its place.
class OutlineEvidence {
 public:
  void Add(const Camera& camera, const ColourImage& image, const Image<float>& metres);
  // Without a depth camera, the depth is taken to be registered. If the outlines `may_shift`, only
  // their places among each other count.
  Misfits Under(const Camera& colour, const std::optional<DepthCamera>& depth,
                bool may_shift = true) const;

 private:
  struct Outline {
    std::size_t image;
    Eigen::Vector2d pixel;
    double metres;  // Of the nearer side.
  };

  std::vector<GreyImage> images_;
  int level_ = 0;  // Of those.
  Eigen::Array2d depth_size_ = Eigen::Array2d::Ones();
  std::vector<Outline> outlines_;
};

}  // namespace stillmap
