#pragma once

namespace stillmap {

// Triangulating sensors measure disparity, so their noise is constant in inverse depth, and grows
// with range squared in depth. Per metre; about one step of a Kinect.
inline constexpr double kInverseDepthNoise = 0.003;

// How far the depth of a view's surfaces may be off.
struct DepthNoise {
  float per_metre = kInverseDepthNoise;
  float share = 0;  // Of the depth itself, where that is only inferred.

  constexpr bool IsMeasured() const { return share == 0; }
  constexpr float InverseSigma(float depth) const { return per_metre + share / depth; }

  // Two readings near `depth` that differ by more than this are of different surfaces. Inferred
  // depth tells none apart.
  constexpr float Tolerance(float depth) const {
    constexpr float kPoseErrorMetres = 0.04F;
    constexpr float kPoseErrorShare = 0.02F;
    constexpr float kAnyMetres = 1e6;
    if (!IsMeasured()) return kAnyMetres;
    return kPoseErrorMetres + depth * (kPoseErrorShare + 3 * per_metre * depth);
  }
};

struct InverseDepth {
  double value = 0;  // Per metre.
  double sigma = 0;
};

}  // namespace stillmap
