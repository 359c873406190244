#pragma once

#include "stillmap/people/gesture_reader.h"
#include "stillmap/people/spotter.h"

// The networks, from the files that the user names. Faults are InputErrors.
namespace stillmap::people {

// All but the first may be empty; the last two only together.
struct Models {
  std::string segmenter;
  std::string embedder{};
  std::string palm_detector{};
  std::string hand_landmarks{};
};

Spotter LoadSpotter(const Models& models, int image_width, int image_height);
// Null without its networks.
std::shared_ptr<GestureReader> LoadGestureReader(const Models& models);

}  // namespace stillmap::people
