#include "stillmap/nn/person_embedder.h"

namespace stillmap {

PersonEmbedder::PersonEmbedder(const std::filesystem::path& model)
    : network_(model,
               {"embedder", {128, 256}, {0.485F, 0.456F, 0.406F}, {0.229F, 0.224F, 0.225F}}) {
  constexpr std::size_t kFewest = 8;
  constexpr std::size_t kMost = 4096;
  const std::vector<std::size_t>& sizes = network_.output_sizes();
  if (sizes.size() != 1 || sizes[0] < kFewest || sizes[0] > kMost) {
    network_.RefuseOutputs("one vector of 8 to 4096 values");
  }
}

Eigen::VectorXf PersonEmbedder::Embed(const ColourImage& image, const Eigen::AlignedBox2f& box) {
  const std::span<const float> values = network_.Run(image, Window::Of(box))[0].values;
  Eigen::VectorXf embedding = Eigen::VectorXf::Map(values.data(), std::ssize(values));
  if (!embedding.allFinite()) embedding.setZero();
  return embedding.stableNormalized();
}

}  // namespace stillmap
