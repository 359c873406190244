#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>

namespace stillmap::lidar {

// The stages that can be switched off, to measure what each is worth.
enum class Step : std::uint8_t {
  kDeskew,
  kAdaptation,
  kScanToScan,
  kScanToSubmaps,
  kSubmapToSubmaps,
  kDegenerateDirections,
  kLoops,
  kSubmapDescriptor,
  kEllipsoid,
  kVerification,
};

// Which of the weak returns are spared.
enum class IntensityFilter : std::uint8_t {
  kGeometric,  // All but those that lie behind glass.
  kNaive,      // Those at the ground's height.
  kNormal,     // Those on level surfaces.
  kPlain,      // None.
  kOff,        // All.
};

// What a bin of the place descriptor holds.
enum class DescriptorKind : std::uint8_t { kScanContext, kGaussianHeight, kGaussianHuber };

// The least x, y and z, and then the greatest, in the LiDAR's frame.
using BodyBox = std::array<double, 6>;

struct Options {
  std::set<Step> without{};
  IntensityFilter filter = IntensityFilter::kGeometric;
  DescriptorKind descriptor = DescriptorKind::kScanContext;
  std::optional<BodyBox> body_box{};  // Returns from within it are of the robot.
  bool finds_movers = true;
  int threads = 1;  // The results do not depend on it.

  bool operator==(const Options&) const = default;
  bool Has(Step step) const { return !without.contains(step); }
};

}  // namespace stillmap::lidar
