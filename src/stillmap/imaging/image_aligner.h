#pragma once

#include <Eigen/Core>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/imaging/view.h"

namespace stillmap {

// Finds the camera's motion between two views from their coarsest images as a whole. It is good to
// a few pixels, but reaches tens of pixels, far beyond any single patch.
class ImageAligner {
 public:
  explicit ImageAligner(const Grid& grid);

  // Returns current_from_reference. `ignored` gives each cell of the reference a share, from 0 to
  // 1, by which to discount it. Gain and bias may differ between the views.
  Pose Align(const Pyramid& reference, const Image<Surface>& surfaces, const Image<float>& ignored,
             const Pyramid& current, const Pose& guess);

 private:
  using Vector8f = Eigen::Matrix<float, 8, 1>;

  struct Sample {
    Eigen::Vector3d point;
    Vector8f jacobian;  // Of the grey level, by a step of the camera, gain and bias.
    float grey;
    float weight;
  };

  struct Estimate {
    Pose current_from_reference;
    float gain = 0;  // As a change, about middle grey.
    float bias = 0;
  };

  void SelectSamples(const Pyramid& reference, const Image<Surface>& surfaces,
                     const Image<float>& ignored, int level);
  void AlignLevel(const GreyImage& current, int level, const Pose& guess, Estimate& estimate) const;

  const Grid& grid_;
  std::vector<Sample> samples_;
};

}  // namespace stillmap
