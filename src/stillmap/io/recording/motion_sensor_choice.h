#pragma once

#include <span>

#include "stillmap/io/recording/recording.h"

namespace stillmap {

// Gives a recording that has its frames or scans the IMU that `stated` places, unless that is not
// to be used. The samples come with the time offset added. Throws InputError if the IMU is faulty,
// or was asked for and is missing.
void AddImu(const std::filesystem::path& path, const Layout& layout, const Calibration& stated,
            const SensorOverrides& overrides, Recording& recording);

// The samples after the first `taken`, up to one at or after `time`. Adds them to `taken`.
template <typename Sample>
std::span<const Sample> SamplesUpTo(const std::vector<Sample>& samples, Time time,
                                    std::size_t& taken) {
  const std::size_t first = taken;
  while (taken < samples.size() && (taken == 0 || samples[taken - 1].time < time)) ++taken;
  return std::span(samples).subspan(first, taken - first);
}

inline constexpr const char* kOdometryIsOfLidar =
    "neither the calibration nor TF gives lidar_from_body, so the odometry is taken to be the "
    "LiDAR's own.";

// A camera's odometry is that of the base, unless its own extrinsics are known. A single camera
// gets none, since its lengths have no unit.
void PlaceOdometryOnCamera(const std::optional<Pose>& camera_from_body, Rig& rig);
// Throws InputError, with the cause, if a camera's rig has got none.
void RequireOdometryExtrinsics(const Rig& rig);

// Reads the file or the topic that --odometry names, if any. Throws InputError.
void AddOdometry(const Layout& layout, const Calibration& stated, const std::string& source,
                 Recording& recording);

}  // namespace stillmap
