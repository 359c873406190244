#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace stillmap {

enum class Stage : std::uint8_t {
  kImages,
  kAlignment,
  kMatching,
  kPose,
  kMotion,
  kMapping,
  kPlaces,
  kBundle,
  kNetwork,
  kMasks,
  kObjects,
  kScans
};

inline constexpr std::array<std::string_view, 12> kStageNames = {
    "images", "alignment", "matching", "pose",  "motion",  "mapping",
    "places", "bundle",    "network",  "masks", "objects", "scans"};

// CPU seconds by stage, on whichever thread it ran.
struct StageTimes {
  std::array<double, kStageNames.size()> seconds{};

  double& operator[](Stage stage) { return seconds[static_cast<int>(stage)]; }
};

}  // namespace stillmap
