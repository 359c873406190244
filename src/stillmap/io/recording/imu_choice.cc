#include "stillmap/io/recording/imu_choice.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/imu_file.h"

namespace stillmap {

void AddImu(const std::filesystem::path& path, const Layout& layout, const Calibration& stated,
            const SensorOverrides& overrides, Recording& recording) {
  Warnings& warnings = recording.warnings;
  if (overrides.sensors && !overrides.sensors->imu) return;
  const std::filesystem::path file = stated.imu_file.empty() ? "" : layout.root / stated.imu_file;
  const bool has_samples = layout.imu || (!file.empty() && std::filesystem::exists(file));
  if (!has_samples || !stated.rig.Has(kImuId)) {
    std::string lack =
        fmt::format("{} give the IMU's extrinsics",
                    layout.bag ? "the calibration and TF do not" : "the calibration does not");
    if (!has_samples) {
      lack = file.empty() ? path.string() + " has no IMU" : file.string() + " does not exist";
    }
    if (overrides.sensors || !overrides.topics.imu.empty()) {
      throw InputError(fmt::format("{} asks for the IMU, but {}.",
                                   overrides.sensors ? "--sensors" : "--imu-topic", lack));
    }
    if (has_samples || !file.empty()) warnings.push_back(lack + ", so no IMU is used.");
    return;
  }
  recording.imu = layout.imu ? layout.imu(warnings) : ReadImuFile(file, warnings);
  const Sensor& imu = stated.rig.at(kImuId);
  ShiftImu(recording.imu, imu.time_offset + overrides.imu_time_offset);
  const std::vector<Time> times = recording.Times();
  CheckImu(recording.imu, times.front(), times.back(), warnings);
  recording.rig.PlaceImu(imu.rig_from_sensor, stated.rig.imu_noise());
  recording.topics.imu = layout.topics.imu;
}

}  // namespace stillmap
