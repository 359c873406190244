#pragma once

#include <span>

#include "stillmap/core/frame.h"
#include "stillmap/people/crowd_tracker.h"
#include "stillmap/people/depth_view.h"
#include "stillmap/people/gesture_classifier.h"

namespace stillmap::people {

// Whether a hand at that pixel is the target's and nobody else's. Where boxes meet, only depth can
// tell.
bool IsHandOf(const Track& target, std::span<const Track> tracks, const Eigen::Vector2f& pixel,
              const std::optional<Eigen::Vector3d>& place);

class GestureReader {
 public:
  // Throws InputError.
  GestureReader(const std::filesystem::path& palm_model, const std::filesystem::path& hand_model)
      : finder_(palm_model, hand_model) {}

  // Nothing if no hand of the target's is found. Of two hands that disagree, "wait" counts.
  std::optional<Gesture> Read(const Frame& frame, const Track& target,
                              std::span<const Track> tracks,
                              const std::optional<DepthView>& viewpoint);

 private:
  HandFinder finder_;
  GestureClassifier classifier_;
};

}  // namespace stillmap::people
