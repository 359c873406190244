#pragma once

#include "stillmap/core/image.h"

// Whole-image operations, vectorised for the processor found at run time.
namespace stillmap {

// BT.601 luma.
void ConvertToGrey(const ColourImage& colour, GreyImage& grey);

// The rounded mean of each 2x2 block. An odd last row or column is dropped.
void Halve(const GreyImage& image, GreyImage& half);

inline constexpr int kCornerWindow = 5;
inline constexpr int kCornerBorder = kCornerWindow / 2 + 1;

// The smaller eigenvalue of the mean structure tensor in a window (Shi and Tomasi, 1994), in
// squared grey levels per pixel. Zero within kCornerBorder of the edge.
class CornerStrength {
 public:
  const Image<float>& Compute(const GreyImage& image);

 private:
  Image<float> products_;
  Image<float> strength_;
};

}  // namespace stillmap
