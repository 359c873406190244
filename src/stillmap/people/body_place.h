#pragma once

#include "stillmap/core/frame.h"

namespace stillmap::people {

// The middle of one of the people, in the camera's frame, from the depth under its mask or in the
// middle of its box. Nothing if too little of that is measured.
std::optional<Eigen::Vector3d> PlaceOf(const Detection& person, const Detections& people,
                                       const DepthImage& depth, const CameraUnit& camera_unit);

// What a pixel shows, in the camera's frame.
std::optional<Eigen::Vector3d> PointAt(const Eigen::Vector2f& pixel, const DepthImage& depth,
                                       const CameraUnit& camera_unit);

}  // namespace stillmap::people
