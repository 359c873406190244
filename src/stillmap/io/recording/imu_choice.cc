#include "stillmap/io/recording/imu_choice.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/imu_file.h"

namespace stillmap {

std::vector<ImuSample> ChooseImu(const std::filesystem::path& path, const Layout& layout,
                                 const SensorOverrides& overrides, const StatedImu& stated,
                                 Warnings& warnings) {
  if (overrides.sensors && !overrides.sensors->imu) return {};
  const std::filesystem::path file = stated.file.empty() ? "" : layout.root / stated.file;
  const bool has_samples = layout.imu || (!file.empty() && std::filesystem::exists(file));
  if (!has_samples || !stated.is_mounted) {
    std::string lack =
        fmt::format("{} say how the IMU is mounted",
                    layout.bag ? "the calibration and TF do not" : "the calibration does not");
    if (!has_samples) {
      lack = file.empty() ? path.string() + " has no IMU" : file.string() + " does not exist";
    }
    if (overrides.sensors || !overrides.topics.imu.empty()) {
      throw InputError(fmt::format("{} asks for the IMU, but {}.",
                                   overrides.sensors ? "--sensors" : "--imu-topic", lack));
    }
    if (has_samples || !file.empty()) warnings.push_back(lack + ", so no IMU is used.");
    return {};
  }
  std::vector<ImuSample> samples = layout.imu ? layout.imu(warnings) : ReadImuFile(file, warnings);
  ShiftImu(samples, stated.time_offset + overrides.imu_time_offset);
  CheckImu(samples, stated.begin, stated.end, warnings);
  return samples;
}

}  // namespace stillmap
