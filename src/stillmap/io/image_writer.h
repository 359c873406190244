#pragma once

#include <filesystem>
#include <string>

#include "stillmap/core/image.h"
#include "stillmap/io/file.h"

namespace stillmap {

// For pixels of one or three channels of 8 or 16 bits. Built for speed rather than size.
template <typename Pixel>
std::string EncodePng(const Image<Pixel>& image);

template <typename Pixel>
void WritePng(const std::filesystem::path& path, const Image<Pixel>& image) {
  WriteFileAtomically(path, EncodePng(image));
}

std::string EncodeJpeg(const ColourImage& image, int quality = 80);

}  // namespace stillmap
