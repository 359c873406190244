#pragma once

#include <functional>
#include <span>

#include "stillmap/map/map.h"
#include "stillmap/optim/inertial_terms.h"

namespace stillmap {

// The spans of the IMU that begin or end at a keyframe of `window`. `camera_of` gives a keyframe's
// number in the adjustment.
InertialTerms InertialTermsOf(const Map& map, std::span<const KeyframeId> window,
                              const std::function<int(KeyframeId)>& camera_of);

}  // namespace stillmap
