#pragma once

#include <string>
#include <string_view>

#include "stillmap/io/raw_image.h"

// ROS 2's transport "zstd": a raw image's fields, and then its compressed pixels.
namespace stillmap {

inline constexpr std::string_view kPackedImageFormat = "zstd";

// With the pixels still compressed. The start of the data is enough. Throws FormatError.
RawImage PeekPackedImage(std::string_view data);

// The result points into `data` and `pixels`. Throws as DecodeRawColour does.
RawImage UnpackImage(std::string_view data, std::string& pixels);

}  // namespace stillmap
