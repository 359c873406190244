#pragma once

#include <span>

#include "stillmap/core/frame.h"
#include "stillmap/core/measurements.h"
#include "stillmap/sim/degrade/degradation.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// White noise, a drifting bias and a bias from the start, as in the RotorS simulator.
void AddImuNoise(ImuNoise kind, double rate, Random& random, std::span<ImuSample> samples);

// Adds the noise, and then drops what is beyond the limit.
void DegradeDepth(const Degradation& degradation, const CameraUnit& sensor, Random& random,
                  DepthImage& depth);

}  // namespace stillmap::sim
