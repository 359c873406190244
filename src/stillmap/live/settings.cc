#include "stillmap/live/settings.h"

#include <fmt/core.h>

#include <thread>

#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/file.h"
#include "stillmap/lidar/body_filter.h"

namespace stillmap {

SensorOverrides OverridesOf(const SessionSettings& settings) {
  SensorOverrides overrides{.calibration = settings.calibration,
                            .depth_units_per_metre = settings.depth_scale};
  overrides.readings = WithOrigin("assume", [&] { return Readings::Parse(settings.assume); });
  if (!settings.intrinsics.empty()) {
    overrides.intrinsics = WithOrigin("intrinsics", [&] { return PinholeOf(settings.intrinsics); });
  }
  if (const auto scale = settings.depth_scale; scale && !(*scale >= 1 && *scale <= 1e6)) {
    throw InputError(fmt::format(
        "depth_scale is {:g}, but must be the units in a metre, from 1 to 1e6, such as 1000 for "
        "millimetres.",
        *scale));
  }
  return overrides;
}

lidar::Options LidarOptionsOf(const SessionSettings& settings) {
  lidar::Options options{.threads = settings.threads};
  if (!settings.body_box.empty()) {
    options.body_box = WithOrigin("body_box", [&] { return lidar::BodyBoxOf(settings.body_box); });
  }
  return options;
}

SessionSettings Checked(SessionSettings settings) {
  constexpr int kMaxThreads = 1024;
  OverridesOf(settings);
  LidarOptionsOf(settings);
  if (settings.threads < 0 || settings.threads > kMaxThreads) {
    throw InputError(fmt::format("threads is {}, but must be from 1 to {}, or 0 for all cores.",
                                 settings.threads, kMaxThreads));
  }
  if (settings.threads == 0) settings.threads = std::max(std::thread::hardware_concurrency(), 1U);
  if (settings.localise_only && settings.map.empty()) {
    throw InputError("localize_only needs a map.");
  }
  if (settings.map_id && !settings.localise_only) throw InputError("map_id needs localize_only.");
  if (settings.localise_only && !settings.autosave.empty()) {
    throw InputError("localize_only changes no map, so autosave has nothing to save.");
  }
  if (settings.dynamic_classes && settings.segmenter.empty()) {
    throw InputError("dynamic_classes needs a segmenter.");
  }
  if (!settings.segmenter.empty() && !exists(settings.segmenter)) {
    throw InputError(settings.segmenter.string() + " does not exist.");
  }
  if (!settings.calibration.empty()) ReadAnyCalibration(settings.calibration);
  if (!settings.autosave.empty()) PrepareOutputFile(settings.autosave);
  return settings;
}

}  // namespace stillmap
