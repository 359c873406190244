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

}  // namespace stillmap
