#pragma once

#include <memory>
#include <span>

#include "stillmap/core/frame.h"
#include "stillmap/nn/hand_finder.h"
#include "stillmap/people/crowd_tracker.h"
#include "stillmap/people/depth_view.h"
#include "stillmap/people/gesture.h"

namespace stillmap::people {

// A support vector machine with a radial kernel, one against one. It is trained when it is made, in
// a few hundredths of a second, on hands from DrawHand.
class GestureClassifier {
 public:
  GestureClassifier();
  ~GestureClassifier();

  Gesture Classify(const HandLandmarks& hand) const;

 private:
  struct Machine;
  std::unique_ptr<Machine> machine_;
};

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
