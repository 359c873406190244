#pragma once

#include <span>
#include <vector>

#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/recording/source.h"

namespace stillmap {

// What a few frames show of a whole recording.
struct ImageSample {
  ImageHint colour;
  std::array<int, 2> right_size{};  // 0 without such an image.
  std::array<int, 2> depth_size{};
  int brightest = 0;  // Of samples of 16 bits.
  bool has_real_depth = false;
  std::vector<float> depths;  // Some of those that were measured, as they are stored.
};

// Throws InputError if no frame can be read.
ImageSample SampleImages(std::span<const FrameSources> frames);

}  // namespace stillmap
