#pragma once

#include <filesystem>
#include <string>

#include "stillmap/core/error.h"
#include "stillmap/core/image.h"

namespace stillmap {

inline constexpr int kMaxImageSide = 8192;

// The file is sound, but what it holds cannot be used, so its neighbours are probably no better.
class UnusableImageError : public InputError {
 public:
  using InputError::InputError;
};

// Decodes into existing images, reusing their memory and its own. Throws InputError.
class ImageReader {
 public:
  // PNG or JPEG, told apart by content. Grey images are expanded.
  void ReadColour(const std::filesystem::path& path, ColourImage& image);
  // 16-bit grey PNG.
  void ReadDepth(const std::filesystem::path& path, DepthImage& image);

 private:
  std::string bytes_;
};

void WritePng(const std::filesystem::path& path, const GreyImage& image);

}  // namespace stillmap
