#pragma once

#include "stillmap/core/pose.h"
#include "stillmap/imaging/view.h"
#include "stillmap/visual/motion/evidence.h"

namespace stillmap {

// An earlier view, and where it lies for the current camera.
struct PastView {
  const View& view;
  Pose camera_from_past;
  // The step that the camera makes while its rolling shutter reads an image out, less the step that
  // it made then. Views that differ in it are skewed against each other.
  Vector6d shutter_skew = Vector6d::Zero();
};

// The "moving" cue: for each cell of `current`, whether its surface has moved since `earlier`,
// once the camera's own motion is taken out. It is read from the optical flow that is left, and
// from surfaces that stand where the earlier view saw empty space.
void MeasureResidualFlow(const Grid& grid, const View& current, const PastView& earlier,
                         Image<Evidence>& moving);

}  // namespace stillmap
