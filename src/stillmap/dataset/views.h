#pragma once

#include "stillmap/sim/render/view.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::dataset {

// A camera that is about to take an image.
struct Take {
  sim::Exposure shot;
  double seconds = 0;
  double exposure = 0;
  double span = 0;  // With the readout.
};

// At an instant that the stage shows. `subjects` are the middles of the things to be labelled.
// Nothing if the place that was drawn is no good.
std::optional<Take> DrawTake(const sim::RenderScene& stage, double seconds,
                             const sim::ViewSpec& view, std::span<const Eigen::Vector3f> subjects,
                             sim::Random& random);

}  // namespace stillmap::dataset
