#pragma once

#include <span>

#include "stillmap/io/recording/layout.h"

namespace stillmap {

// What a calibration says of the IMU, and the time that the frames or scans span.
struct StatedImu {
  bool is_mounted = false;
  std::filesystem::path file;  // From the recording's folder. It may be empty.
  Time time_offset{};
  Time begin{};
  Time end{};
};

// Its samples, or none if it is not to be used. Throws InputError if it is faulty, or was asked for
// and is missing.
std::vector<ImuSample> ChooseImu(const std::filesystem::path& path, const Layout& layout,
                                 const SensorOverrides& overrides, const StatedImu& stated,
                                 Warnings& warnings);

// The samples after the first `taken`, up to one at or after `time`. Adds them to `taken`.
template <typename Sample>
std::span<const Sample> SamplesUpTo(const std::vector<Sample>& samples, Time time,
                                    std::size_t& taken) {
  const std::size_t first = taken;
  while (taken < samples.size() && (taken == 0 || samples[taken - 1].time < time)) ++taken;
  return std::span(samples).subspan(first, taken - first);
}

}  // namespace stillmap
