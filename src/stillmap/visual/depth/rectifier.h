#pragma once

#include <cstdint>

#include "stillmap/core/rig.h"
#include "stillmap/imaging/grid.h"

namespace stillmap {

// Resamples a stereo pair so that each row is one plane through both cameras, and each column an
// angle within it. Unlike a flat image, that holds for any lens and any side of the second camera.
// A point's column in the right image is that in the left less its disparity.
class Rectifier {
 public:
  // The right image has `margin` more columns on either side.
  Rectifier(const Grid& grid, const RightCamera& right, int level, int margin);

  void RectifyLeft(const Pyramid& pyramid, GreyImage& image) const;
  void RectifyRight(const Pyramid& pyramid, GreyImage& image) const;

  // Of a ray of the left camera.
  Eigen::Vector2d PlaceOf(const Eigen::Vector2d& ray) const;
  bool RightShows(int column, int row) const;

  // Turns disparities along one ray into inverse depths.
  struct Triangle {
    float tangent = 0;  // Of the column's angle.
    float gain = 0;
  };
  Triangle TriangleOf(const Eigen::Vector2d& ray) const;
  float InverseDepthOf(const Triangle& triangle, float disparity) const {
    const float angle = disparity * static_cast<float>(step_radians_);
    const float tangent = angle * (1 + angle * angle * (1.F / 3 + angle * angle * 2 / 15));
    return triangle.gain * tangent / (1 + triangle.tangent * tangent);
  }

 private:
  // Where a pixel is read from, with the shares of its neighbours in 256ths.
  struct Tap {
    std::int32_t index = -1;
    std::uint8_t right = 0;
    std::uint8_t down = 0;
  };

  Eigen::Array2d AnglesOf(const Eigen::Vector2d& ray) const;
  Image<Tap> MakeTaps(const Camera& camera, const Eigen::Matrix3d& camera_from_left,
                      int margin) const;
  static void Resample(const GreyImage& source, const Image<Tap>& taps, GreyImage& image);

  int level_;
  int margin_;
  double baseline_;
  double step_radians_;
  Eigen::Matrix3d rectified_from_left_;
  Eigen::Array2d first_angles_;
  Eigen::Array2i size_;
  Image<Tap> left_;
  Image<Tap> right_;
};

}  // namespace stillmap
