#pragma once

#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/optim/preintegration.h"

namespace stillmap {

// An IMU's latest samples: at least 16,384 of them.
class ImuStream {
 public:
  explicit ImuStream(const NoiseDensities& stated);

  // Throws InputError unless the time rises.
  void Add(const ImuSample& sample);

  // Readings are taken to change evenly between samples. In a gap, and beyond either end, the
  // result is as uncertain as a robot's motion is.
  Preintegration Integrate(Time begin, Time end, const Vector6d& bias) const;

  // The integral of the rate of turn up to `time`. Differences over a short span are its turn.
  Eigen::Vector3d SummedTurn(Time time) const;

  // Of the readings, each of which holds until the next.
  ImuSample MeanBetween(Time begin, Time end) const;
  // Without a gap.
  bool Covers(Time begin, Time end) const;

 private:
  void NoteRoughness(const ImuSample& sample);
  NoiseDensities NoiseInUse() const;
  // The first sample after `time`.
  std::size_t IndexAfter(Time time) const;

  NoiseDensities stated_;
  // The squared densities that the gyroscope's and the accelerometer's readings show.
  Eigen::Array2d roughness_ = Eigen::Array2d::Zero();
  std::vector<ImuSample> samples_;
  std::vector<Eigen::Vector3d> summed_turns_;
};

}  // namespace stillmap
