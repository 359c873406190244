#include "stillmap/io/image_file.h"

#include <fmt/core.h>
#include <spng.h>
#include <turbojpeg.h>
#include <webp/decode.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "stillmap/io/file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

using PngContext = std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)>;

[[noreturn]] void FailToDecode(const fs::path& path, std::string_view cause) {
  throw InputError(fmt::format("{} cannot be decoded: {}.", path.string(), cause));
}

bool IsJpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }

template <typename Pixel>
void ResizeWithinLimit(const fs::path& path, long width, long height, Image<Pixel>& image) {
  if (width > kMaxImageSide || height > kMaxImageSide) {
    throw UnusableImageError(fmt::format("{} is {}x{}, beyond the limit of {} pixels a side.",
                                         path.string(), width, height, kMaxImageSide));
  }
  image.Resize(static_cast<int>(width), static_cast<int>(height));
}

class PngDecoder {
 public:
  PngDecoder(const fs::path& path, const std::string& bytes) : path_(path) {
    if (bytes.empty()) FailToDecode(path, "the file is empty");
    Check(spng_set_png_buffer(context_.get(), bytes.data(), bytes.size()));
    Check(spng_get_ihdr(context_.get(), &header_));
  }

  const spng_ihdr& header() const { return header_; }

  template <typename Pixel>
  void Decode(spng_format format, Image<Pixel>& image, int flags = 0) {
    ResizeWithinLimit(path_, header_.width, header_.height, image);
    Check(spng_decode_image(context_.get(), image.row(0), image.pixels().size_bytes(), format,
                            flags));
  }

  // Rows of whole bytes, with the samples as the file has them.
  std::vector<std::uint8_t> DecodeSamples() {
    std::size_t size = 0;
    Check(spng_decoded_image_size(context_.get(), SPNG_FMT_PNG, &size));
    std::vector<std::uint8_t> samples(size);
    Check(spng_decode_image(context_.get(), samples.data(), size, SPNG_FMT_PNG, 0));
    return samples;
  }

 private:
  void Check(int error) const {
    if (error != 0) FailToDecode(path_, spng_strerror(error));
  }

  const fs::path& path_;
  PngContext context_{spng_ctx_new(0), &spng_ctx_free};
  spng_ihdr header_{};
};

template <typename Pixel>
void DecodeJpeg(const fs::path& path, const std::string& bytes, Image<Pixel>& image) {
  const std::unique_ptr<void, decltype(&tjDestroy)> decoder(tjInitDecompress(), &tjDestroy);
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
  const auto check = [&](int status) {
    if (status != 0) FailToDecode(path, tjGetErrorStr2(decoder.get()));
  };
  int width = 0;
  int height = 0;
  int subsampling = 0;
  int colour_space = 0;
  check(tjDecompressHeader3(decoder.get(), data, bytes.size(), &width, &height, &subsampling,
                            &colour_space));
  if (width <= 0 || height <= 0) FailToDecode(path, "it holds no image");
  ResizeWithinLimit(path, width, height, image);
  check(tjDecompress2(decoder.get(), data, bytes.size(), image.row(0)->data(), width, 0, height,
                      sizeof(Pixel) == 3 ? TJPF_RGB : TJPF_RGBA,
                      TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS));
}

void DecodeWebp(const fs::path& path, const std::string& bytes, Image<Rgba>& image) {
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  int width = 0;
  int height = 0;
  if (WebPGetInfo(data, bytes.size(), &width, &height) == 0) FailToDecode(path, "it is not WebP");
  ResizeWithinLimit(path, width, height, image);
  if (WebPDecodeRGBAInto(data, bytes.size(), image.row(0)->data(), image.pixels().size_bytes(),
                         width * sizeof(Rgba)) == nullptr) {
    FailToDecode(path, "it is damaged");
  }
}

[[noreturn]] void RefuseAsDepth(const fs::path& path, std::string_view kind) {
  throw UnusableImageError(
      fmt::format("{} is {}, which holds no metric depth. Export depth as 16-bit grey PNG.",
                  path.string(), kind));
}

}  // namespace

void ImageReader::ReadColour(const fs::path& path, ColourImage& image) {
  ReadFile(path, kMaxImageFileBytes, bytes_);
  if (IsJpeg(bytes_)) {
    DecodeJpeg(path, bytes_, image);
  } else {
    PngDecoder(path, bytes_).Decode(SPNG_FMT_RGB8, image);
  }
}

void ImageReader::ReadDepth(const fs::path& path, DepthImage& image) {
  ReadFile(path, kMaxImageFileBytes, bytes_);
  if (IsJpeg(bytes_)) RefuseAsDepth(path, "an 8-bit JPEG image");
  PngDecoder decoder(path, bytes_);
  const int bits = decoder.header().bit_depth;
  const bool grey = decoder.header().color_type == SPNG_COLOR_TYPE_GRAYSCALE;
  if (bits != 16 || !grey) {
    RefuseAsDepth(path, fmt::format("{} {}-bit {} image", bits == 8 ? "an" : "a", bits,
                                    grey ? "grey" : "colour"));
  }
  decoder.Decode(SPNG_FMT_PNG, image);
}

void ImageReader::ReadLabels(const fs::path& path, LabelImage& image) {
  ReadFile(path, kMaxImageFileBytes, bytes_);
  PngDecoder decoder(path, bytes_);
  const spng_ihdr& header = decoder.header();
  const int bits = header.bit_depth;
  if (header.color_type != SPNG_COLOR_TYPE_GRAYSCALE &&
      header.color_type != SPNG_COLOR_TYPE_INDEXED) {
    ColourImage colour;
    decoder.Decode(SPNG_FMT_RGB8, colour);
    image.Resize(colour.width(), colour.height());
    std::ranges::transform(colour.pixels(), image.pixels().begin(),
                           [](const Rgb& pixel) { return std::ranges::max(pixel); });
    return;
  }
  if (bits == 16) return decoder.Decode(SPNG_FMT_PNG, image);
  ResizeWithinLimit(path, header.width, header.height, image);
  const std::vector<std::uint8_t> samples = decoder.DecodeSamples();
  for (int y = 0; y < image.height(); ++y) {
    const std::uint8_t* row = &samples[samples.size() / image.height() * y];
    for (int x = 0; x < image.width(); ++x) {
      image(x, y) = row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1 << bits) - 1);
    }
  }
}

template <typename Pixel>
Image<Pixel> DecodePng(const fs::path& name, const std::string& bytes, int width, int height) {
  constexpr bool kIsGrey = std::is_integral_v<Pixel>;
  PngDecoder decoder(name, bytes);
  const spng_ihdr& header = decoder.header();
  if (std::cmp_not_equal(header.width, width) || std::cmp_not_equal(header.height, height) ||
      header.color_type != (kIsGrey ? SPNG_COLOR_TYPE_GRAYSCALE : SPNG_COLOR_TYPE_TRUECOLOR) ||
      header.bit_depth != (kIsGrey ? 8 * sizeof(Pixel) : 8)) {
    FailToDecode(name, "it is of another size or kind than expected");
  }
  Image<Pixel> image;
  decoder.Decode(SPNG_FMT_PNG, image);
  return image;
}

template GreyImage DecodePng(const fs::path&, const std::string&, int, int);
template DepthImage DecodePng(const fs::path&, const std::string&, int, int);
template ColourImage DecodePng(const fs::path&, const std::string&, int, int);

Image<Rgba> DecodeRgba(const fs::path& name, const std::string& bytes) {
  Image<Rgba> image;
  if (IsJpeg(bytes)) {
    DecodeJpeg(name, bytes, image);
  } else if (bytes.starts_with("RIFF")) {
    DecodeWebp(name, bytes, image);
  } else {
    PngDecoder(name, bytes).Decode(SPNG_FMT_RGBA8, image, SPNG_DECODE_TRNS);
  }
  return image;
}

}  // namespace stillmap
