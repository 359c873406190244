#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// A plane under a sensor.
struct Ground {
  Eigen::Vector3f up = Eigen::Vector3f::UnitZ();
  float origin_height = 0;  // Of the frame's origin above it.
  bool was_seen = false;

  float HeightOf(const Eigen::Vector3f& point) const { return up.dot(point) + origin_height; }
  // Into a frame with z up and the ground at 0, over whose origin the old one lies.
  Pose LevelFromOwn() const {
    return {RotationBetween(up.cast<double>(), Eigen::Vector3d::UnitZ()), {0, 0, origin_height}};
  }
  Ground In(const Pose& new_from_old) const {
    const Eigen::Vector3f turned = new_from_old.rotation.cast<float>() * up;
    return {turned, origin_height - turned.dot(new_from_old.translation.cast<float>()), was_seen};
  }
};

}  // namespace stillmap
