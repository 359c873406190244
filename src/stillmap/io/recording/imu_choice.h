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

}  // namespace stillmap
