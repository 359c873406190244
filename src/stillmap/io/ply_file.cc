#include "stillmap/io/ply_file.h"

#include <fmt/core.h>

#include <bit>
#include <string>

#include "stillmap/io/file.h"

namespace stillmap {

void WritePly(const std::filesystem::path& path, std::span<const ColouredPoint> points) {
  static_assert(std::endian::native == std::endian::little);
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
      points.size());
  for (const ColouredPoint& point : points) {
    bytes.append(reinterpret_cast<const char*>(point.position.data()), 3 * sizeof(float));
    bytes.append(point.colour.begin(), point.colour.end());
  }
  WriteFileAtomically(path, bytes);
}

}  // namespace stillmap
