#pragma once

#include <string_view>

#include "stillmap/io/raw_image.h"

namespace stillmap {

// The data of a CompressedImage with this format: a 16-bit PNG image, or what ROS's compressedDepth
// transport makes, as PNG or RVL. Throws as DecodeRawDepth does.
void DecodeCompressedDepth(std::string_view format, std::string_view data, StoredDepth& depth);

}  // namespace stillmap
