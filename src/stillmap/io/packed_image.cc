#include "stillmap/io/packed_image.h"

#include <libdeflate.h>

#include <memory>

#include "stillmap/io/bytes.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/image_file.h"

namespace stillmap {

RawImage PeekPackedImage(std::string_view data) {
  ByteCursor cursor(data);
  RawImage image;
  image.height = cursor.Take<std::uint32_t>();
  image.width = cursor.Take<std::uint32_t>();
  image.is_big_endian = cursor.Take<std::uint8_t>() != 0;
  image.row_bytes = cursor.Take<std::uint32_t>();
  image.encoding = cursor.TakeCounted();
  image.data = cursor.rest();
  return image;
}

// Despite its name, the transport's first releases write gzip.
RawImage UnpackImage(std::string_view data, std::string& pixels) {
  constexpr std::size_t kMaxDeflateRatio = 1032;
  RawImage image = PeekPackedImage(data);
  RequireSizeWithinLimit(image.width, image.height);
  const std::size_t size = std::min(image.row_bytes * image.height, kMaxImageFileBytes);
  if (image.data.starts_with(kZstdMagic)) {
    Decompress(Codec::kZstd, image.data, size, pixels);
  } else {
    const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> decoder(
        libdeflate_alloc_decompressor(), &libdeflate_free_decompressor);
    pixels.resize(std::min(size, kMaxDeflateRatio * image.data.size()));
    if (libdeflate_gzip_decompress(decoder.get(), image.data.data(), image.data.size(),
                                   pixels.data(), pixels.size(), nullptr) != LIBDEFLATE_SUCCESS) {
      throw FormatError("its pixels are damaged");
    }
  }
  image.data = pixels;
  return image;
}

}  // namespace stillmap
