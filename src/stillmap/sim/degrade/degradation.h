#pragma once

#include <array>
#include <cstdint>

namespace stillmap::sim {

enum class DepthNoiseModel : std::uint8_t { kNone, kRealSense, kKinect, kPolynomial };
// How the bias that an IMU has when it is switched on is drawn. GRADE's is uniform.
enum class ImuNoise : std::uint8_t { kNone, kNormalBias, kUniformBias };

// The defaults are GRADE's. Times are in seconds and lengths in metres.
struct Degradation {
  int seed = 1;
  ImuNoise imu = ImuNoise::kNormalBias;
  DepthNoiseModel depth = DepthNoiseModel::kRealSense;
  // The error's mean and then its standard deviation, each by rising powers of the depth.
  std::array<double, 8> depth_polynomial{};
  double max_depth = 3.5;  // 0 for no limit.
  double exposure = 0.02;
  double readout = 0.015;
  double readout_spread = 0.006;
  double drop = 0;  // The chance that a frame or an IMU sample is lost.
  // Renders the colour again with a time for each ray, so that movers blur too. Otherwise the
  // stored images are warped by the camera's motion.
  bool retrace = false;
};

}  // namespace stillmap::sim
