#pragma once

#include <filesystem>
#include <string>

#include "stillmap/core/error.h"
#include "stillmap/core/image.h"

namespace stillmap {

inline constexpr int kMaxImageSide = 8192;
inline constexpr std::size_t kMaxImageFileBytes = std::size_t{256} << 20;

using LabelImage = Image<std::uint16_t>;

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
  // Any PNG: its grey values or palette indices as they are stored, or its brightest channel.
  void ReadLabels(const std::filesystem::path& path, LabelImage& image);

 private:
  std::string bytes_;
};

// For 8-bit grey, 16-bit grey and 8-bit colour. Throws InputError on any other kind or size.
template <typename Pixel>
Image<Pixel> DecodePng(const std::filesystem::path& name, const std::string& bytes, int width,
                       int height);

// PNG, JPEG or WebP, told apart by content. `name` is for errors. Throws InputError.
Image<Rgba> DecodeRgba(const std::filesystem::path& name, const std::string& bytes);

}  // namespace stillmap
