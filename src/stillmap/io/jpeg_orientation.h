#pragma once

#include <string_view>

#include "stillmap/core/image.h"

namespace stillmap {

// Turns a JPEG file's decoded image as its EXIF orientation says. Viewers, labelling tools and
// OpenCV all do so, so labels and calibrations refer to the result.
void TurnUpright(std::string_view jpeg, ColourImage& image);

}  // namespace stillmap
