#include "stillmap/io/jpeg_writer.h"

#include <turbojpeg.h>

#include <memory>
#include <stdexcept>

namespace stillmap {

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
