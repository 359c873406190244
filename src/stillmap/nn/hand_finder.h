#pragma once

#include <optional>

#include "stillmap/nn/window_network.h"

namespace stillmap {

// In MediaPipe's order: the wrist, then four points along each finger from the thumb on. They are
// in pixels, and z is away from the camera.
using HandLandmarks = Eigen::Matrix<float, 3, 21>;

// MediaPipe's palm detector, and its network for the landmarks.
class HandFinder {
 public:
  // Throws InputError.
  HandFinder(const std::filesystem::path& palm_model, const std::filesystem::path& hand_model);

  // Around the two clearest palms in a square window.
  std::vector<Window> FindPalms(const ColourImage& image, const Window& window);
  // Nothing if there proves to be no hand.
  std::optional<HandLandmarks> Measure(const ColourImage& image, const Window& palm);

 private:
  WindowNetwork palms_;
  WindowNetwork hands_;
  std::vector<Eigen::Vector2f> anchors_;
  int boxes_output_ = 0;
};

}  // namespace stillmap
