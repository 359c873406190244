#include "stillmap/io/plain_png.h"

#include <libdeflate.h>

#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/io/bytes.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/png_kernels.h"

namespace stillmap {
namespace {

struct PlainPng {
  int width = 0;
  int height = 0;
  int sample_bytes = 0;
  int channels = 0;
  std::string compressed{};
};

std::optional<PlainPng> ParsePlainHeader(std::string_view data) {
  constexpr std::array kChannelsOfColourType = {1, 0, 3, 0, 0, 0, 4};
  ByteCursor fields(data, true);
  const auto width = fields.Take<std::uint32_t>();
  const auto height = fields.Take<std::uint32_t>();
  const auto bits = fields.Take<std::uint8_t>();
  const auto colour_type = fields.Take<std::uint8_t>();
  // The methods of compression, filtering and interlacing.
  const bool is_plain = fields.rest() == std::string_view("\0\0\0", 3);
  if (!is_plain || std::min(width, height) == 0 || std::max(width, height) > kMaxImageSide ||
      (bits != 8 && bits != 16) || colour_type >= kChannelsOfColourType.size()) {
    return std::nullopt;
  }
  return PlainPng{static_cast<int>(width), static_cast<int>(height), bits / 8,
                  kChannelsOfColourType[colour_type]};
}

// The type, and then the data.
std::string_view TakeChunk(ByteCursor& file) {
  const std::string_view chunk = file.TakeBytes(std::uint64_t{4} + file.Take<std::uint32_t>());
  if (file.Take<std::uint32_t>() != libdeflate_crc32(0, chunk.data(), chunk.size())) {
    throw FormatError("a checksum is wrong");
  }
  return chunk;
}

std::optional<PlainPng> ParsePlainPng(std::string_view bytes) try {
  ByteCursor file(bytes, true);
  if (file.TakeBytes(8) != "\x89PNG\r\n\x1A\n") return std::nullopt;
  const std::string_view header = TakeChunk(file);
  std::optional<PlainPng> png = ParsePlainHeader(header.substr(4));
  if (!header.starts_with("IHDR") || !png) return std::nullopt;
  png->compressed.reserve(bytes.size());
  for (std::string_view chunk = TakeChunk(file); chunk != "IEND"; chunk = TakeChunk(file)) {
    const bool is_ancillary = (chunk[0] & 0x20) != 0;
    if (chunk.starts_with("IDAT")) {
      png->compressed += chunk.substr(4);
    } else if (!is_ancillary) {
      return std::nullopt;
    }
  }
  return png;
} catch (const FormatError&) {
  return std::nullopt;
}

bool InflateExactly(std::string_view compressed, std::uint8_t* bytes, std::size_t size) {
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), &libdeflate_free_decompressor);
  return inflater &&
         libdeflate_zlib_decompress(inflater.get(), compressed.data(), compressed.size(), bytes,
                                    size, nullptr) == LIBDEFLATE_SUCCESS;
}

// `convert` turns a row of the file's samples into one of the image's pixels.
template <typename Pixel, typename Convert>
bool DecodeRows(const PlainPng& png, Image<Pixel>& image, const Convert& convert) {
  const int pixel_bytes = png.channels * png.sample_bytes;
  const int row_bytes = png.width * pixel_bytes;
  const std::size_t stride = row_bytes + 1;
  const std::size_t size = stride * png.height;
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would first fill it with zeros.
  const auto filtered = std::make_unique_for_overwrite<std::uint8_t[]>(size + kPngRowSlack);
  if (!InflateExactly(png.compressed, filtered.get(), size)) return false;
  std::fill_n(&filtered[size], kPngRowSlack, 0);

  image.Resize(png.width, png.height);
  GreyImage restored(row_bytes + kPngRowSlack, 1 + kMaxPaethRows);
  const auto filter_of = [&](int y) { return static_cast<PngFilter>(filtered[y * stride]); };
  for (int y = 0, count = 0; y < png.height; y += count) {
    const PngFilter filter = filter_of(y);
    if (filter > PngFilter::kPaeth) return false;
    const int most = filter == PngFilter::kPaeth ? std::min(kMaxPaethRows, png.height - y) : 1;
    count = 1;
    while (count < most && filter_of(y + count) == filter) ++count;
    UnfilterRows(filter, {&filtered[y * stride], restored.row(0), row_bytes, pixel_bytes}, count);
    for (int i = 0; i < count; ++i) convert(restored.row(1 + i), png.width, image.row(y + i));
    std::copy_n(restored.row(count), row_bytes, restored.row(0));
  }
  return true;
}

}  // namespace

bool DecodePlainPng(std::string_view bytes, ColourImage& image) {
  const std::optional<PlainPng> png = ParsePlainPng(bytes);
  if (!png || png->sample_bytes != 1 || png->channels == 0) return false;
  return DecodeRows(*png, image, [&](const std::uint8_t* row, int width, Rgb* pixels) {
    if (png->channels == 3) {
      std::memcpy(pixels, row, sizeof(Rgb) * width);
    } else if (png->channels == 4) {
      for (int x = 0; x < width; ++x) std::memcpy(&pixels[x], row + 4 * x, sizeof(Rgb));
    } else {
      // Each word spills into the next pixel, which is written after it.
      for (int x = 0; x + 1 < width; ++x) {
        const std::uint32_t word = row[x] * 0x1'0101U;
        std::memcpy(reinterpret_cast<char*>(pixels) + sizeof(Rgb) * x, &word, sizeof(word));
      }
      pixels[width - 1].fill(row[width - 1]);
    }
  });
}

bool DecodePlainPng(std::string_view bytes, DepthImage& image) {
  const std::optional<PlainPng> png = ParsePlainPng(bytes);
  if (!png || png->sample_bytes != 2 || png->channels != 1) return false;
  return DecodeRows(*png, image, [](const std::uint8_t* row, int width, std::uint16_t* pixels) {
    for (int x = 0; x < width; ++x) pixels[x] = row[2 * x] << 8 | row[2 * x + 1];
  });
}

}  // namespace stillmap
