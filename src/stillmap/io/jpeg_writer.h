#pragma once

#include <string>

#include "stillmap/core/image.h"

namespace stillmap {

std::string EncodeJpeg(const ColourImage& image, int quality = 80);

}  // namespace stillmap
