#include "stillmap/io/image_writer.h"

#include <libdeflate.h>
#include <turbojpeg.h>

#include <bit>
#include <memory>
#include <new>
#include <stdexcept>

// libspng can only encode through zlib, which is slower than libdeflate (bench/parts_bench.cc).
namespace stillmap {
namespace {

void AppendBigEndian(std::size_t value, std::string& bytes) {
  for (const int shift : {24, 16, 8, 0}) bytes.push_back(static_cast<char>(value >> shift));
}

void AppendChunk(std::string_view type, std::string_view data, std::string& file) {
  AppendBigEndian(data.size(), file);
  const std::size_t start = file.size();
  file.append(type).append(data);
  AppendBigEndian(libdeflate_crc32(0, &file[start], file.size() - start), file);
}

// Each row as its difference from the row above, with the high byte of each sample first.
template <int SampleBytes>
std::string FilterRows(const std::uint8_t* pixels, std::size_t row_bytes, int height) {
  static_assert(std::endian::native == std::endian::little);
  constexpr char kFilterUp = 2;
  const std::vector<std::uint8_t> zeros(row_bytes);
  std::string rows((row_bytes + 1) * height, kFilterUp);
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* row = pixels + y * row_bytes;
    const std::uint8_t* above = y > 0 ? row - row_bytes : zeros.data();
    char* out = &rows[y * (row_bytes + 1) + 1];
    for (std::size_t i = 0; i < row_bytes; i += SampleBytes) {
      for (int b = 0; b < SampleBytes; ++b) {
        out[i + SampleBytes - 1 - b] = static_cast<char>(row[i + b] - above[i + b]);
      }
    }
  }
  return rows;
}

std::string Compress(std::string_view bytes) {
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(1), &libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), bytes.size()), '\0');
  packed.resize(libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(),
                                         packed.data(), packed.size()));
  return packed;
}

}  // namespace

template <typename Pixel>
std::string EncodePng(const Image<Pixel>& image) {
  constexpr bool kIsGrey = std::is_integral_v<Pixel>;
  constexpr int kSampleBytes = sizeof(Pixel) / (kIsGrey ? 1 : 3);
  std::string header;
  AppendBigEndian(image.width(), header);
  AppendBigEndian(image.height(), header);
  header += {8 * kSampleBytes, kIsGrey ? 0 : 2, 0, 0, 0};

  const auto* pixels = reinterpret_cast<const std::uint8_t*>(image.row(0));
  const std::string rows =
      FilterRows<kSampleBytes>(pixels, sizeof(Pixel) * image.width(), image.height());
  std::string file = "\x89PNG\r\n\x1A\n";
  AppendChunk("IHDR", header, file);
  AppendChunk("IDAT", Compress(rows), file);
  AppendChunk("IEND", {}, file);
  return file;
}

template std::string EncodePng(const GreyImage&);
template std::string EncodePng(const DepthImage&);
template std::string EncodePng(const ColourImage&);
template std::string EncodePng(const Image<std::array<std::uint16_t, 3>>&);

std::string EncodeJpeg(const ColourImage& image, int quality) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), &tjDestroy);
  std::string bytes(tjBufSize(image.width(), image.height(), TJSAMP_420), '\0');
  auto* start = reinterpret_cast<unsigned char*>(bytes.data());
  unsigned long size = bytes.size();
  if (tjCompress2(encoder.get(), image.row(0)->data(), image.width(), 0, image.height(), TJPF_RGB,
                  &start, &size, TJSAMP_420, quality, TJFLAG_NOREALLOC) != 0) {
    throw std::runtime_error(tjGetErrorStr2(encoder.get()));
  }
  return bytes.substr(0, size);
}

}  // namespace stillmap
