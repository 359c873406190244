#pragma once

#include <cstdint>
#include <string_view>

#include "stillmap/core/image.h"

namespace stillmap {

// Pixels in one of ROS's encodings, such as bgr8, yuv422 or 32FC1.
struct RawImage {
  std::string_view encoding;
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::size_t row_bytes = 0;  // With any padding.
  bool is_big_endian = false;
  std::string_view data{};
};

// Of pixels in memory, whose rows have no padding if `row_bytes` is 0. Throws as DecodeRawColour
// does.
RawImage RawImageAt(const void* pixels, std::size_t width, std::size_t height,
                    std::string_view encoding, std::size_t row_bytes);

// Depth as it was stored: in whole units, or in reals.
struct StoredDepth {
  bool is_real = false;
  DepthImage whole;
  Image<float> real;
};

// Samples of 16 bits lose their lowest `shift` bits, and the brightest of them is returned; else 0
// is. Throws FormatError, or UnusableImageError with the cause alone.
int DecodeRawColour(const RawImage& raw, int shift, ColourImage& image);

// 16UC1, mono16 or 32FC1. Throws likewise.
void DecodeRawDepth(const RawImage& raw, StoredDepth& depth);

}  // namespace stillmap
