#include "stillmap/io/raw_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/image_file.h"

namespace stillmap {
namespace {

struct PixelLayout {
  enum class Kind : std::uint8_t { kChannels, kYuv, kBayer };

  Kind kind = Kind::kChannels;
  int samples = 1;  // In a pixel.
  int sample_bytes = 1;
  // Where red, green and blue are in a pixel; the first Y, U and V in a pair; or the column and the
  // row of red in a mosaic.
  std::array<int, 3> places{};
};

PixelLayout LayoutOf(std::string_view encoding) {
  using enum PixelLayout::Kind;
  static const std::map<std::string_view, PixelLayout> by_stem = {
      {"rgb", {kChannels, 3, 1, {0, 1, 2}}},
      {"bgr", {kChannels, 3, 1, {2, 1, 0}}},
      {"rgba", {kChannels, 4, 1, {0, 1, 2}}},
      {"bgra", {kChannels, 4, 1, {2, 1, 0}}},
      {"mono", {}},
      {"bayer_rggb", {kBayer, 1, 1, {0, 0}}},
      {"bayer_grbg", {kBayer, 1, 1, {1, 0}}},
      {"bayer_gbrg", {kBayer, 1, 1, {0, 1}}},
      {"bayer_bggr", {kBayer, 1, 1, {1, 1}}}};
  static const std::map<std::string_view, PixelLayout> by_name = {
      {"8uc1", {}},
      {"16uc1", {kChannels, 1, 2}},
      {"8uc3", by_stem.at("bgr")},
      {"8uc4", by_stem.at("bgra")},
      {"yuv422", {kYuv, 2, 1, {1, 0, 2}}},
      {"uyvy", {kYuv, 2, 1, {1, 0, 2}}},
      {"yuv422_yuy2", {kYuv, 2, 1, {0, 1, 3}}},
      {"yuyv", {kYuv, 2, 1, {0, 1, 3}}}};
  const std::string name = Lowered(encoding);
  if (by_name.contains(name)) return by_name.at(name);
  for (const auto& [bits, bytes] : {std::pair<std::string_view, int>("8", 1), {"16", 2}}) {
    if (!name.ends_with(bits)) continue;
    const auto stem = by_stem.find(std::string_view(name).substr(0, name.size() - bits.size()));
    if (stem == by_stem.end()) continue;
    PixelLayout layout = stem->second;
    layout.sample_bytes = bytes;
    return layout;
  }
  throw UnusableImageError(fmt::format(
      "has the encoding \"{}\", which is not one of colour or grey", Printable(encoding)));
}

template <typename Pixel>
void ResizeFor(const RawImage& raw, std::size_t pixel_bytes, Image<Pixel>& image) {
  RequireSizeWithinLimit(raw.width, raw.height);
  if (raw.width == 0 || raw.height == 0) throw FormatError("it holds no image");
  const std::size_t used = raw.width * pixel_bytes;
  if (raw.row_bytes < used || raw.data.size() < (raw.height - 1) * raw.row_bytes + used) {
    throw FormatError(fmt::format("it is too short for {}x{} pixels", raw.width, raw.height));
  }
  image.Resize(static_cast<int>(raw.width), static_cast<int>(raw.height));
}

template <typename Sample>
void CopySamples(const RawImage& raw, Image<Sample>& image) {
  ResizeFor(raw, sizeof(Sample), image);
  for (int y = 0; y < image.height(); ++y) {
    const char* const row = &raw.data[y * raw.row_bytes];
    std::memcpy(image.row(y), row, image.width() * sizeof(Sample));
    for (int x = 0; raw.is_big_endian && x < image.width(); ++x) {
      image(x, y) = NumberFrom<Sample>(row + x * sizeof(Sample), true);
    }
  }
}

struct Rows {
  const std::uint8_t* first;
  std::size_t stride;

  const std::uint8_t* operator[](int y) const { return first + y * stride; }
};

void PickChannels(const Rows& rows, const PixelLayout& layout, ColourImage& image) {
  const auto [red, green, blue] = layout.places;
  const int samples = layout.samples;
  const int width = image.width();
  for (int y = 0; y < image.height(); ++y) {
    const std::uint8_t* pixel = rows[y];
    Rgb* const row = image.row(y);
    if (samples == 3 && red == 0) {
      std::memcpy(row, pixel, width * sizeof(Rgb));
      continue;
    }
    for (int x = 0; x < width; ++x, pixel += samples) {
      row[x] = {pixel[red], pixel[green], pixel[blue]};
    }
  }
}

// By ITU-R BT.601, with Y from 16 to 235.
void ConvertYuv(const Rows& rows, const PixelLayout& layout, ColourImage& image) {
  if (image.width() % 2 != 0) {
    throw FormatError("its width is odd, which pairs of pixels cannot fill");
  }
  const auto level = [](float value) {
    return static_cast<std::uint8_t>(std::clamp(value + 0.5F, 0.F, 255.F));
  };
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const std::uint8_t* const pair = rows[y] + 4 * (x / 2);
      const float luma = 1.164F * std::max(pair[layout.places[0] + 2 * (x % 2)] - 16, 0);
      const float u = pair[layout.places[1]] - 128;
      const float v = pair[layout.places[2]] - 128;
      image(x, y) = {level(luma + 1.596F * v), level(luma - 0.391F * u - 0.813F * v),
                     level(luma + 2.018F * u)};
    }
  }
}

// Bilinear. Mirroring at the border keeps each neighbour's colour.
void Demosaic(const Rows& rows, const PixelLayout& layout, ColourImage& image) {
  if (image.width() < 2 || image.height() < 2) throw FormatError("it is too small for a mosaic");
  const auto after = [](int i, int size) { return i + 1 < size ? i + 1 : i - 1; };
  for (int y = 0; y < image.height(); ++y) {
    const std::uint8_t* const above = rows[std::abs(y - 1)];
    const std::uint8_t* const row = rows[y];
    const std::uint8_t* const below = rows[after(y, image.height())];
    const int own = y % 2 == layout.places[1] ? 0 : 2;  // This row's colour beside green.
    for (int x = 0; x < image.width(); ++x) {
      const int left = std::abs(x - 1);
      const int right = after(x, image.width());
      const int across = row[left] + row[right];
      const int down = above[x] + below[x];
      Rgb& pixel = image(x, y);
      if ((x + y + layout.places[0] + layout.places[1]) % 2 == 1) {
        pixel[own] = (across + 1) / 2;
        pixel[1] = row[x];
        pixel[2 - own] = (down + 1) / 2;
      } else {
        pixel[own] = row[x];
        pixel[1] = (across + down + 2) / 4;
        pixel[2 - own] = (above[left] + above[right] + below[left] + below[right] + 2) / 4;
      }
    }
  }
}

}  // namespace

RawImage RawImageAt(const void* pixels, std::size_t width, std::size_t height,
                    std::string_view encoding, std::size_t row_bytes) {
  constexpr std::size_t kMaxRowBytes = std::size_t{1} << 30;
  RawImage raw{encoding, static_cast<std::uint32_t>(std::min<std::size_t>(width, UINT32_MAX)),
               static_cast<std::uint32_t>(std::min<std::size_t>(height, UINT32_MAX))};
  RequireSizeWithinLimit(raw.width, raw.height);
  const PixelLayout layout =
      Lowered(encoding) == "32fc1" ? PixelLayout{.sample_bytes = 4} : LayoutOf(encoding);
  const std::size_t used = width * layout.samples * layout.sample_bytes;
  raw.row_bytes = row_bytes > 0 ? row_bytes : used;
  if (raw.row_bytes < used || raw.row_bytes > kMaxRowBytes) {
    throw FormatError(fmt::format("a row of {} pixels in {} has {} bytes, not {}", width, encoding,
                                  used, row_bytes));
  }
  if (height > 0) {
    raw.data = {static_cast<const char*>(pixels), (height - 1) * raw.row_bytes + used};
  }
  return raw;
}

int DecodeRawColour(const RawImage& raw, int shift, ColourImage& image) {
  const PixelLayout layout = LayoutOf(raw.encoding);
  ResizeFor(raw, layout.samples * layout.sample_bytes, image);
  Rows rows{reinterpret_cast<const std::uint8_t*>(raw.data.data()), raw.row_bytes};
  GreyImage narrow;
  int brightest = 0;
  if (layout.sample_bytes == 2) {
    narrow.Resize(image.width() * layout.samples, image.height());
    for (int y = 0; y < narrow.height(); ++y) {
      for (int x = 0; x < narrow.width(); ++x) {
        const int sample =
            NumberFrom<std::uint16_t>(&raw.data[y * raw.row_bytes + 2 * x], raw.is_big_endian);
        brightest = std::max(brightest, sample);
        narrow(x, y) = std::min(sample >> shift, UINT8_MAX);
      }
    }
    rows = {narrow.row(0), static_cast<std::size_t>(narrow.width())};
  }
  switch (layout.kind) {
    case PixelLayout::Kind::kChannels:
      PickChannels(rows, layout, image);
      break;
    case PixelLayout::Kind::kYuv:
      ConvertYuv(rows, layout, image);
      break;
    case PixelLayout::Kind::kBayer:
      Demosaic(rows, layout, image);
      break;
  }
  return brightest;
}

void DecodeRawDepth(const RawImage& raw, StoredDepth& depth) {
  const std::string encoding = Lowered(raw.encoding);
  depth.is_real = encoding == "32fc1";
  if (depth.is_real) return CopySamples(raw, depth.real);
  if (encoding == "16uc1" || encoding == "mono16") return CopySamples(raw, depth.whole);
  throw UnusableImageError(
      fmt::format("is {}, which holds no metric depth. Record depth as 16UC1 or 32FC1",
                  Printable(raw.encoding)));
}

}  // namespace stillmap
