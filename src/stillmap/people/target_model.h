#pragma once

#include <span>

#include "stillmap/core/time.h"
#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

struct Sample {
  Time time{};
  Look look;
};

// A model is fitted anew to each of the first so many, and only then adapts.
inline constexpr std::size_t kWarmUpSamples = 30;

// A mean and a deviation for each value of the target's look. Equations are those of Rollo's
// thesis.
class TargetModel {
 public:
  // FollowMe's calibration, from at least one sample. Those of every third second set the
  // threshold, which neighbouring frames would make too tight.
  explicit TargetModel(std::span<const Sample> samples);

  // Equation 4.1. It is about 1 for the target.
  double DistanceOf(const Look& look) const;
  // Equation 4.4.
  double Threshold() const;
  // Under 1 for the target.
  double MisfitOf(const Look& look) const { return DistanceOf(look) / Threshold(); }

  // CARPE-ID's damped moving averages, equations 4.5 to 4.8.
  void Adapt(const Look& look);

 private:
  void Fit(std::span<const Look* const> looks);

  Eigen::ArrayXf mean_;
  Eigen::ArrayXf variances_;
  double mean_distance_ = 1;
  double distance_variance_ = 0;
  int updates_ = 0;
};

}  // namespace stillmap::people
