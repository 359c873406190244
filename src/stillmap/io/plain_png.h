#pragma once

#include <string_view>

#include "stillmap/core/image.h"

// A quick way through the PNG files that cameras' recordings have: sound, not interlaced, and with
// no palette. Each gives false for any other file, which is then libspng's to decode or refuse.
// bench/parts_bench.cc times both.
namespace stillmap {

// From 8-bit grey, RGB or RGBA.
bool DecodePlainPng(std::string_view bytes, ColourImage& image);
// From 16-bit grey.
bool DecodePlainPng(std::string_view bytes, DepthImage& image);

}  // namespace stillmap
