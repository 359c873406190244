#pragma once

#include <filesystem>
#include <string>

#include "stillmap/core/image.h"
#include "stillmap/io/file.h"

namespace stillmap {

// A photograph is packed several times as fast, but flat areas then take more room.
enum class PngContent : std::uint8_t { kAny, kPhotograph };

// For pixels of one or three channels of 8 or 16 bits. Built for speed rather than size.
template <typename Pixel>
std::string EncodePng(const Image<Pixel>& image, PngContent content = PngContent::kAny);

template <typename Pixel>
void WritePng(const std::filesystem::path& path, const Image<Pixel>& image) {
  WriteFileAtomically(path, EncodePng(image));
}

}  // namespace stillmap
