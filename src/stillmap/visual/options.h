#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "stillmap/core/detection.h"
#include "stillmap/objects/object_ranging.h"

namespace stillmap {

// What the motion probability does to an observation.
enum class MotionMode : std::uint8_t {
  kWeighted,   // Scales its weight.
  kThreshold,  // Drops it, or leaves it whole.
  kOff,        // Nothing: it is not computed, and masks are not used.
  kMask,       // Masks take its place, and whatever lies on one is dropped.
};

struct CameraOptions {
  MotionMode motion = MotionMode::kWeighted;

  // By class id: of the segmenter, or of the detections that frames bring.
  std::vector<ClassUse> classes{};
  std::shared_ptr<Segmenter> segmenter{};
  bool segmenter_has_thread = true;  // The results are the same either way.
  Ranging ranging = Ranging::kFused;
};

// Only what is at most this likely to move enters the map (DynaPix's v_add), and what is often
// found above the second leaves it (v_del).
inline constexpr float kMaxMotionToMap = 0.2F;
inline constexpr float kMaxMotionToKeep = 0.5F;

// What is masked may sway unnoticed, so it helps only as far as the room leaves the pose open.
inline constexpr double kTransientWeight = 0.2;

inline double WeightOf(float motion_probability, MotionMode mode) {
  if (mode == MotionMode::kThreshold) return motion_probability <= kMaxMotionToMap ? 1 : 0;
  return 1 - motion_probability;
}

}  // namespace stillmap
