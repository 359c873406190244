#pragma once

#include "stillmap/core/image.h"
#include "stillmap/io/calibration/calibration.h"

namespace stillmap {

// Gives the depth that the colour camera would measure, from that of a camera beside it.
class DepthRegistration {
 public:
  DepthRegistration(const DepthCamera& depth, const Camera& colour, double units_per_metre);

  int width() const { return corners_.width() - 1; }
  int height() const { return corners_.height() - 1; }

  // `measured` has that size. What the depth camera cannot see is left at 0.
  void Apply(const DepthImage& measured, DepthImage& registered) const;

 private:
  Camera colour_;
  Eigen::Vector3d offset_;  // In units of depth.
  Image<Eigen::Vector3f>
      corners_;  // Rays through the pixels' corners, in the colour camera's axes.
};

}  // namespace stillmap
