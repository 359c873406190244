#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/rig.h"

namespace stillmap {

// ROS's description of a camera: of its raw images, and of the rectified ones made from them.
struct CameraInfo {
  double width = 0;
  double height = 0;
  std::string model;
  std::vector<double> distortion;
  // All row by row.
  std::array<double, 9> matrix{};
  std::array<double, 9> rectification{};
  std::array<double, 12> projection{};

  bool IsCalibrated() const { return matrix[0] != 0 || projection[0] != 0; }
  void Crop(double left, double top, double new_width, double new_height);

  // Throws InputError, which does not say whose it is.
  Camera ToCamera(bool is_rectified) const;
  // The turn that the images have against the camera itself.
  Pose ImageFromCamera(bool is_rectified) const;
};

// Between the images' frames. Nothing unless the projections state a baseline.
std::optional<Pose> RightFromLeft(const CameraInfo& left, const CameraInfo& right,
                                  bool is_rectified);

}  // namespace stillmap
