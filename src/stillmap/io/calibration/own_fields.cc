#include "stillmap/io/calibration/own_fields.h"

#include <fmt/format.h>

#include <cmath>

namespace stillmap {

Pose ReadExtrinsics(YamlSection& section, std::string_view key) {
  const std::vector<double> v = section.Numbers(key, 7);
  const Eigen::Quaterniond turn(v[6], v[3], v[4], v[5]);
  if (std::abs(turn.norm() - 1) > 0.01) {
    section.Fail(key, "expected [x, y, z, qx, qy, qz, qw], with a quaternion of length 1");
  }
  return {turn.normalized().toRotationMatrix(), {v[0], v[1], v[2]}};
}

std::string FormatExtrinsics(const Pose& pose) {
  return fmt::format("[{:.12g}, {:.12g}]  # x, y, z, qx, qy, qz, qw",
                     fmt::join(pose.translation, ", "),
                     fmt::join(Eigen::Quaterniond(pose.rotation).coeffs(), ", "));
}

std::string FormatImu(const std::filesystem::path& file, std::string_view extrinsics_key,
                      const Pose& extrinsics, const NoiseDensities& noise) {
  return fmt::format(
      "imu:\n  file: {}\n  {}: {}\n"
      "  gyroscope_noise_density: {}\n  accelerometer_noise_density: {}\n"
      "  gyroscope_random_walk: {}\n  accelerometer_random_walk: {}\n",
      QuoteForYaml(file.string()), extrinsics_key, FormatExtrinsics(extrinsics), noise.gyroscope,
      noise.accelerometer, noise.gyroscope_walk, noise.accelerometer_walk);
}

}  // namespace stillmap
