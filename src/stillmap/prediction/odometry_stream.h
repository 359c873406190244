#pragma once

#include <deque>
#include <memory>

#include "stillmap/core/measurements.h"

namespace stillmap {

// An odometry's latest 16,384 poses, as those of another body that is fixed to its own.
class OdometryStream {
 public:
  explicit OdometryStream(Pose body_from_own) : body_from_own_(std::move(body_from_own)) {}

  // Its time must be later than the last.
  void Add(const Odometry& odometry);

  bool empty() const { return samples_.empty(); }
  // Whether its source says how good it is.
  bool StatesCovariance() const { return !empty() && samples_.back().covariance; }
  // Without a gap, but for one whose covariance is stated.
  bool Covers(Time begin, Time end) const;

  // For a span that it covers: begin_from_end, and the covariance of a step after its inverse.
  Pose MotionBetween(Time begin, Time end) const { return At(begin).Inverse() * At(end); }
  Matrix6d CovarianceBetween(Time begin, Time end) const;

 private:
  struct Sample {
    Time time;
    Pose start_from_body;
    std::unique_ptr<Matrix6d> covariance;  // Of the step to it, if that is stated.
  };

  Pose At(Time time) const;

  Pose body_from_own_;
  std::deque<Sample> samples_;
};

}  // namespace stillmap
