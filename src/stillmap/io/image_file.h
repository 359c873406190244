#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "stillmap/core/error.h"
#include "stillmap/core/image.h"
#include "stillmap/io/bytes.h"

namespace stillmap {

inline constexpr int kMaxImageSide = 8192;
inline constexpr std::size_t kMaxImageFileBytes = std::size_t{256} << 20;

using LabelImage = Image<std::uint16_t>;

// The file is sound, but what it holds cannot be used, so its neighbours are probably no better.
class UnusableImageError : public InputError {
 public:
  using InputError::InputError;
};

// Runs one of the decoders, whose errors give only the cause, and puts `name()` before that.
template <typename Name, typename Decode>
auto NamingFaults(const Name& name, const Decode& decode) {
  try {
    return decode();
  } catch (const FormatError& error) {
    throw InputError(name() + " cannot be decoded: " + error.what() + '.');
  } catch (const UnusableImageError& error) {
    throw UnusableImageError(name() + ' ' + error.what() + '.');
  }
}

void RequireSizeWithinLimit(std::uint32_t width, std::uint32_t height);

// PNG or JPEG, told apart by content, into the image's own memory. Grey is expanded. For `shift`
// and the result, see DecodeRawColour.
int DecodeColour(std::string_view bytes, int shift, ColourImage& image);
// 16-bit grey PNG.
void DecodeDepth(std::string_view bytes, DepthImage& image);

// The rest throw InputErrors that have the name.

ColourImage ReadColourImage(const std::filesystem::path& path);
// Any PNG: its grey values or palette indices as they are stored, or its brightest channel.
LabelImage ReadLabelImage(const std::filesystem::path& path);

// For 8-bit grey, 16-bit grey and 8-bit colour, and no other kind or size.
template <typename Pixel>
Image<Pixel> DecodePng(const std::filesystem::path& name, const std::string& bytes, int width,
                       int height);

// PNG, JPEG or WebP, told apart by content.
Image<Rgba> DecodeRgba(const std::filesystem::path& name, const std::string& bytes);

}  // namespace stillmap
