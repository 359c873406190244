#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// A change of a map's coordinates: a rigid one, and then all lengths are multiplied.
struct Correction {
  Pose old_from_new;
  double scale = 1;

  // The one that takes a camera from one camera_from_world to another.
  static Correction Between(const Pose& before, const Pose& after, double scale = 1) {
    return {before.Inverse() * after.Scaled(1 / scale), scale};
  }

  Pose OfCamera(const Pose& camera_from_world) const {
    return (camera_from_world * old_from_new).Scaled(scale);
  }
  Eigen::Vector3d OfPoint(const Eigen::Vector3d& point) const {
    return scale * (old_from_new.rotation.transpose() * (point - old_from_new.translation));
  }
};

}  // namespace stillmap
