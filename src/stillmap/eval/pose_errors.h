#pragma once

#include <optional>
#include <span>

#include "stillmap/eval/alignment.h"

namespace stillmap {

struct ErrorStatistics {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double max = 0;
};

struct PoseErrors {
  ErrorStatistics metres;
  ErrorStatistics degrees;
};

struct Drift {
  double percent = 0;
  double degrees_per_100_metres = 0;
};

// All take aligned pairs in order of time, and give nothing if the trajectory is too short.

std::optional<PoseErrors> AbsoluteErrors(std::span<const PosePair> pairs);

// The error of the motion from each pose to a later one: the next; the one a second later; the one
// a metre further along the true path. A span more than 10% off is left out.
std::optional<PoseErrors> RelativeErrorsPerFrame(std::span<const PosePair> pairs);
std::optional<PoseErrors> RelativeErrorsPerSecond(std::span<const PosePair> pairs);
std::optional<PoseErrors> RelativeErrorsPerMetre(std::span<const PosePair> pairs);

// How many poses have slipped: their motion over the last second is off by more than 0.25 m plus a
// tenth of its length, or by 10 degrees. If the reference `has_other_axes` for the sensor, only the
// motion's length and angle are compared.
int CountSlips(std::span<const PosePair> pairs, bool has_other_axes);

// The KITTI odometry score: the mean over stretches of 100 to 800 m, starting at every tenth pose.
std::optional<Drift> KittiDrift(std::span<const PosePair> pairs);

}  // namespace stillmap
