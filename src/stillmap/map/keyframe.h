#pragma once

#include <cstdint>
#include <optional>

#include "stillmap/core/time.h"
#include "stillmap/optim/observation.h"
#include "stillmap/optim/preintegration.h"

namespace stillmap {

// Keyframe ids rise with time and are never reused.
using KeyframeId = int;
// A Map is an atlas. Keyframes with the same map id share their coordinates.
using MapId = int;

// What the IMU adds to a keyframe.
struct Inertia {
  // Over longer, it tells too little.
  static constexpr double kMaxSeconds = 5;

  InertialState state;
  std::optional<Preintegration> preintegrated{};  // Since the keyframe with the next lower id.
};

// Whether lengths around a keyframe are in metres, and how that is known.
enum class Scale : std::uint8_t {
  kMeasured,  // By its own depth.
  kInferred,  // By an IMU, or by the map that it was tracked in.
  kUnknown,
};

// A node of the pose graph. What its sensor saw is in one of the map's stores.
struct Keyframe {
  MapId map_id = 0;
  int visit = 0;  // How many runs had extended the map before the one that made it.
  Time time{};
  Shot shot{};
  Vector6d velocity = Vector6d::Zero();  // As for ApparentVelocity.
  bool is_fixed = false;                 // It may be neither moved nor removed.
  Scale scale = Scale::kMeasured;
  std::optional<Inertia> inertia{};
  double growth = 1;  // The factor on its lengths since it was added.

  bool KnowsScale() const { return scale != Scale::kUnknown; }
};

}  // namespace stillmap
