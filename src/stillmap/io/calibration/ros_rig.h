#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "stillmap/io/bag/transform_tree.h"
#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/calibration/camera_info.h"

namespace stillmap {

// What is known of the sensor behind a topic.
struct RosSensor {
  std::string frame{};
  const CameraInfo* info = nullptr;
  std::string info_origin{};  // For errors.
  bool is_rectified = false;

  // Nothing without a CameraInfo. Throws InputError.
  std::optional<Camera> ToCamera() const;
  // Rectified images look out of a frame that is turned against the one they name.
  Pose ImageFromFrame() const;
};

// By its topic's name.
bool IsRectifiedName(std::string_view topic);

// Where CameraInfo and TF put sensors, as seen from a camera. A LiDAR may take its place.
class RosRig {
 public:
  // Holds a reference to the transforms.
  RosRig(const TransformTree& transforms, RosSensor camera, const Readings& readings = {});

  // Nothing unless TF fixes it to the camera.
  std::optional<Pose> CameraFrom(const RosSensor& other) const;

  // Adds the right or the depth camera, unless the calibration has one. Throws InputError.
  void Complete(CameraKind kind, const RosSensor& partner, Calibration& calibration) const;

 private:
  void AddRightCamera(RosSensor right, Calibration& calibration) const;
  void AddDepthCamera(const RosSensor& depth, Calibration& calibration) const;

  const TransformTree& transforms_;
  RosSensor camera_;
  Readings readings_;
  bool is_named_rectified_;
};

}  // namespace stillmap
