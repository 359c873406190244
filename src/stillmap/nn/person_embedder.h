#pragma once

#include "stillmap/nn/window_network.h"

namespace stillmap {

// A re-identification network, such as OSNet, that takes ImageNet's mean and deviation.
class PersonEmbedder {
 public:
  // Throws InputError.
  explicit PersonEmbedder(const std::filesystem::path& model);

  // Of unit length, unless the network gives zeros or no numbers.
  Eigen::VectorXf Embed(const ColourImage& image, const Eigen::AlignedBox2f& box);

 private:
  WindowNetwork network_;
};

}  // namespace stillmap
