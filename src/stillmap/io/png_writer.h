#pragma once

#include <filesystem>

#include "stillmap/core/image.h"

namespace stillmap {

// For pixels of one or three channels of 8 or 16 bits. Built for speed rather than size.
template <typename Pixel>
void WritePng(const std::filesystem::path& path, const Image<Pixel>& image);

}  // namespace stillmap
