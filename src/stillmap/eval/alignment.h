#pragma once

#include <cstdint>
#include <span>

#include "stillmap/eval/association.h"

namespace stillmap {

enum class AlignmentKind : std::uint8_t { kSe3, kSim3, kNone };

struct Alignment {
  Pose reference_from_estimate;  // Applied after the scale.
  double scale = 1;
  // The positions lie on a line or at one spot, so they do not fix the rotation.
  bool degenerate = false;

  Pose Apply(const Pose& estimate) const {
    return reference_from_estimate * Pose{estimate.rotation, scale * estimate.translation};
  }
};

// The least-squares fit of estimated to true positions (Umeyama, 1991).
Alignment Align(std::span<const PosePair> pairs, AlignmentKind kind);

}  // namespace stillmap
