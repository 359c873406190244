#pragma once

#include "stillmap/core/frame.h"
#include "stillmap/core/rig.h"
#include "stillmap/optim/ground.h"
#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// The body's middle and the floor are in the camera's frame.
Figure FigureOf(const Box& box, const Eigen::Vector3d& middle, const Ground& floor,
                const Frame& frame, const CameraUnit& camera_unit);

}  // namespace stillmap::people
