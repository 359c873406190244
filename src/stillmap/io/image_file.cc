#include "stillmap/io/image_file.h"

#include <fmt/core.h>
#include <spng.h>
#include <turbojpeg.h>

#include <cstdlib>
#include <memory>

#include "stillmap/io/file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxImageFileBytes = std::size_t{256} << 20;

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
  void Decode(spng_format format, Image<Pixel>& image) {
    ResizeWithinLimit(path_, header_.width, header_.height, image);
    Check(spng_decode_image(context_.get(), image.row(0), image.pixels().size_bytes(), format, 0));
  }

 private:
  void Check(int error) const {
    if (error != 0) FailToDecode(path_, spng_strerror(error));
  }

  const fs::path& path_;
  PngContext context_{spng_ctx_new(0), &spng_ctx_free};
  spng_ihdr header_{};
};

void DecodeJpeg(const fs::path& path, const std::string& bytes, ColourImage& image) {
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
                      TJPF_RGB, TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS));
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

void WritePng(const fs::path& path, const GreyImage& image) {
  const PngContext context(spng_ctx_new(SPNG_CTX_ENCODER), &spng_ctx_free);
  spng_ihdr header{};
  header.width = image.width();
  header.height = image.height();
  header.bit_depth = 8;
  header.color_type = SPNG_COLOR_TYPE_GRAYSCALE;
  spng_set_ihdr(context.get(), &header);
  spng_set_option(context.get(), SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_option(context.get(), SPNG_IMG_COMPRESSION_LEVEL, 1);
  int error = spng_encode_image(context.get(), image.row(0), image.size(), SPNG_FMT_PNG,
                                SPNG_ENCODE_FINALIZE);
  std::size_t size = 0;
  const std::unique_ptr<void, decltype(&std::free)> bytes(
      error == 0 ? spng_get_png_buffer(context.get(), &size, &error) : nullptr, &std::free);
  if (error != 0) {
    throw std::runtime_error(
        fmt::format("{} cannot be encoded: {}.", path.string(), spng_strerror(error)));
  }
  WriteFileAtomically(path, {static_cast<const char*>(bytes.get()), size});
}

}  // namespace stillmap
