#pragma once

#include <deque>
#include <optional>

#include "stillmap/imaging/masking.h"
#include "stillmap/visual/motion/cell_matching.h"

namespace stillmap {

// Takes the masks of dynamic classes from the frame that they were found in to the current one.
class MaskCarrier {
 public:
  // Holds references to its arguments.
  MaskCarrier(const Grid& grid, std::span<const ClassUse> classes)
      : grid_(grid), classes_(classes) {}

  // For the frame at this time, which is a recent one or the next. They replace all others.
  void Offer(Time time, const Detections& detections);

  // Call it for each frame. Masks that are not renewed are dropped after 1.5 s.
  void Advance(Sketch sketch, Marks& marks);

 private:
  struct Step {
    Sketch sketch;
    Image<int> origins{};  // In the step before. Empty until they are needed.
  };

  // What a masked cell shows. Its looks are kept, so that the mask cannot creep on to other things.
  struct Token {
    bool is_masked = false;
    Rgb colour{};     // When it was detected.
    float depth = 0;  // When it last had one.
  };

  void Begin(const Detections& detections, const Sketch& sketch);
  void FillDepths();
  void CarryInto(std::size_t step);

  const Grid& grid_;
  std::span<const ClassUse> classes_;
  std::deque<Step> steps_;
  std::optional<std::pair<Time, Detections>> offered_;
  Image<Token> tokens_;  // Empty if nothing is masked.
  Time found_{};
};

}  // namespace stillmap
