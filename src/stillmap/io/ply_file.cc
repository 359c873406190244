#include "stillmap/io/ply_file.h"

#include <fmt/core.h>

#include <bit>
#include <string>

#include "stillmap/io/file.h"

namespace stillmap {

void WritePly(const std::filesystem::path& path, const ColouredMesh& mesh) {
  static_assert(std::endian::native == std::endian::little);
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n",
      mesh.vertices.size());
  if (!mesh.triangles.empty()) {
    bytes += fmt::format("element face {}\nproperty list uchar int vertex_indices\n",
                         mesh.triangles.size());
  }
  bytes += "end_header\n";
  for (const ColouredPoint& point : mesh.vertices) {
    bytes.append(reinterpret_cast<const char*>(point.position.data()), 3 * sizeof(float));
    bytes.append(point.colour.begin(), point.colour.end());
  }
  for (const std::array<int, 3>& triangle : mesh.triangles) {
    bytes.push_back(3);
    bytes.append(reinterpret_cast<const char*>(triangle.data()), sizeof(triangle));
  }
  WriteFileAtomically(path, bytes);
}

}  // namespace stillmap
