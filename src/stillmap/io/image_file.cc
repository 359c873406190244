#include "stillmap/io/image_file.h"

#include <fmt/core.h>
#include <spng.h>
#include <turbojpeg.h>
#include <webp/decode.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "stillmap/io/file.h"
#include "stillmap/io/jpeg_orientation.h"
#include "stillmap/io/plain_png.h"
#include "stillmap/io/raw_image.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

using PngContext = std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)>;

bool IsJpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }

template <typename Pixel>
void ResizeWithinLimit(std::uint32_t width, std::uint32_t height, Image<Pixel>& image) {
  RequireSizeWithinLimit(width, height);
  image.Resize(static_cast<int>(width), static_cast<int>(height));
}

class PngDecoder {
 public:
  explicit PngDecoder(std::string_view bytes) {
    if (bytes.empty()) throw FormatError("the file is empty");
    Check(spng_set_png_buffer(context_.get(), bytes.data(), bytes.size()));
    // Text and colour profiles are compressed, and could fill the memory.
    constexpr std::size_t kMaxChunkCacheBytes = std::size_t{16} << 20;
    Check(spng_set_chunk_limits(context_.get(), kMaxChunkCacheBytes, kMaxChunkCacheBytes));
    Check(spng_get_ihdr(context_.get(), &header_));
  }

  const spng_ihdr& header() const { return header_; }

  template <typename Pixel>
  void Decode(spng_format format, Image<Pixel>& image, int flags = 0) {
    ResizeWithinLimit(header_.width, header_.height, image);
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
  static void Check(int error) {
    if (error != 0) throw FormatError(spng_strerror(error));
  }

  PngContext context_{spng_ctx_new(0), &spng_ctx_free};
  spng_ihdr header_{};
};

template <typename Pixel>
void DecodeJpeg(std::string_view bytes, Image<Pixel>& image) {
  const std::unique_ptr<void, decltype(&tjDestroy)> decoder(tjInitDecompress(), &tjDestroy);
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
  const auto check = [&](int status) {
    if (status != 0) throw FormatError(tjGetErrorStr2(decoder.get()));
  };
  int width = 0;
  int height = 0;
  int subsampling = 0;
  int colour_space = 0;
  check(tjDecompressHeader3(decoder.get(), data, bytes.size(), &width, &height, &subsampling,
                            &colour_space));
  if (width <= 0 || height <= 0) throw FormatError("it holds no image");
  ResizeWithinLimit(width, height, image);
  check(tjDecompress2(decoder.get(), data, bytes.size(), image.row(0)->data(), width, 0, height,
                      sizeof(Pixel) == 3 ? TJPF_RGB : TJPF_RGBA,
                      TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS));
}

void DecodeWebp(std::string_view bytes, Image<Rgba>& image) {
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  int width = 0;
  int height = 0;
  if (WebPGetInfo(data, bytes.size(), &width, &height) == 0) throw FormatError("it is not WebP");
  ResizeWithinLimit(width, height, image);
  if (WebPDecodeRGBAInto(data, bytes.size(), image.row(0)->data(), image.pixels().size_bytes(),
                         width * sizeof(Rgba)) == nullptr) {
    throw FormatError("it is damaged");
  }
}

[[noreturn]] void RefuseAsDepth(std::string_view kind) {
  throw UnusableImageError(
      fmt::format("is {}, which holds no metric depth. Export depth as 16-bit grey PNG", kind));
}

void DecodeLabels(std::string_view bytes, LabelImage& image) {
  PngDecoder decoder(bytes);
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
  ResizeWithinLimit(header.width, header.height, image);
  const std::vector<std::uint8_t> samples = decoder.DecodeSamples();
  for (int y = 0; y < image.height(); ++y) {
    const std::uint8_t* row = &samples[samples.size() / image.height() * y];
    for (int x = 0; x < image.width(); ++x) {
      image(x, y) = row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1 << bits) - 1);
    }
  }
}

}  // namespace

void RequireSizeWithinLimit(std::uint32_t width, std::uint32_t height) {
  if (std::max(width, height) <= kMaxImageSide) return;
  throw UnusableImageError(
      fmt::format("is {}x{}, beyond the limit of {} pixels a side", width, height, kMaxImageSide));
}

int DecodeColour(std::string_view bytes, int shift, ColourImage& image) {
  if (IsJpeg(bytes)) {
    DecodeJpeg(bytes, image);
    TurnUpright(bytes, image);
    return 0;
  }
  if (DecodePlainPng(bytes, image)) return 0;
  PngDecoder decoder(bytes);
  const spng_ihdr& header = decoder.header();
  if (header.bit_depth != 16 || header.color_type != SPNG_COLOR_TYPE_GRAYSCALE) {
    decoder.Decode(SPNG_FMT_RGB8, image);
    return 0;
  }
  Image<std::uint16_t> grey;
  decoder.Decode(SPNG_FMT_PNG, grey);
  const std::string_view samples(reinterpret_cast<const char*>(grey.row(0)),
                                 grey.pixels().size_bytes());
  return DecodeRawColour({"mono16", header.width, header.height, 2 * header.width, false, samples},
                         shift, image);
}

void DecodeDepth(std::string_view bytes, DepthImage& image) {
  if (IsJpeg(bytes)) RefuseAsDepth("an 8-bit JPEG image");
  if (DecodePlainPng(bytes, image)) return;
  PngDecoder decoder(bytes);
  const int bits = decoder.header().bit_depth;
  const bool grey = decoder.header().color_type == SPNG_COLOR_TYPE_GRAYSCALE;
  if (bits != 16 || !grey) {
    RefuseAsDepth(
        fmt::format("{} {}-bit {} image", bits == 8 ? "an" : "a", bits, grey ? "grey" : "colour"));
  }
  decoder.Decode(SPNG_FMT_PNG, image);
}

ColourImage ReadColourImage(const std::filesystem::path& path) {
  std::string bytes;
  ReadFile(path, kMaxImageFileBytes, bytes);
  ColourImage image;
  constexpr int kBitsBeyondEight = 8;
  NamingFaults([&] { return path.string(); },
               [&] { return DecodeColour(bytes, kBitsBeyondEight, image); });
  return image;
}

LabelImage ReadLabelImage(const fs::path& path) {
  std::string bytes;
  ReadFile(path, kMaxImageFileBytes, bytes);
  LabelImage image;
  NamingFaults([&] { return path.string(); }, [&] { DecodeLabels(bytes, image); });
  return image;
}

template <typename Pixel>
Image<Pixel> DecodePng(const fs::path& name, const std::string& bytes, int width, int height) {
  constexpr bool kIsGrey = std::is_integral_v<Pixel>;
  Image<Pixel> image;
  const auto decode = [&] {
    PngDecoder decoder(bytes);
    const spng_ihdr& header = decoder.header();
    if (std::cmp_not_equal(header.width, width) || std::cmp_not_equal(header.height, height) ||
        header.color_type != (kIsGrey ? SPNG_COLOR_TYPE_GRAYSCALE : SPNG_COLOR_TYPE_TRUECOLOR) ||
        header.bit_depth != (kIsGrey ? 8 * sizeof(Pixel) : 8)) {
      throw FormatError("it is of another size or kind than expected");
    }
    decoder.Decode(SPNG_FMT_PNG, image);
  };
  NamingFaults([&] { return name.string(); }, decode);
  return image;
}

template GreyImage DecodePng(const fs::path&, const std::string&, int, int);
template DepthImage DecodePng(const fs::path&, const std::string&, int, int);
template ColourImage DecodePng(const fs::path&, const std::string&, int, int);

Image<Rgba> DecodeRgba(const fs::path& name, const std::string& bytes) {
  Image<Rgba> image;
  const auto decode = [&] {
    if (IsJpeg(bytes)) return DecodeJpeg(bytes, image);
    if (bytes.starts_with("RIFF")) return DecodeWebp(bytes, image);
    PngDecoder(bytes).Decode(SPNG_FMT_RGBA8, image, SPNG_DECODE_TRNS);
  };
  NamingFaults([&] { return name.string(); }, decode);
  return image;
}

}  // namespace stillmap
