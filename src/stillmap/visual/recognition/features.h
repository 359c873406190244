#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "stillmap/imaging/image_kernels.h"
#include "stillmap/imaging/rgbd_image.h"

namespace stillmap {

// 256 comparisons of brightness around a corner, turned by the corner's own direction.
using Descriptor = std::array<std::uint64_t, 4>;

struct Feature {
  Descriptor descriptor{};
  Eigen::Vector3f point;  // In the camera's frame.
};

// Describes the still corners of a frame. The pattern is sized in metres, to a power of two, so
// that a corner looks the same from any distance on one level of the pyramid or another. Where
// depth is only inferred, it is sized in pixels.
class FeatureExtractor {
 public:
  explicit FeatureExtractor(const Grid& grid) : grid_(grid) {}

  std::vector<Feature> Extract(const Pyramid& pyramid, const RgbdImage& rgbd);

 private:
  void Integrate(const GreyImage& image);
  // Both are in pixels of the integrated image.
  float MeanAround(const Eigen::Vector2f& centre, float radius) const;
  Descriptor Describe(const Eigen::Vector2f& centre, float radius) const;

  const Grid& grid_;
  CornerStrength strength_;
  Image<std::uint32_t> integral_;
};

}  // namespace stillmap
