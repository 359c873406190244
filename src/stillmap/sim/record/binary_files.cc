#include "stillmap/sim/record/binary_files.h"

#include <fmt/core.h>

#include "stillmap/io/bytes.h"
#include "stillmap/io/file.h"

namespace stillmap::sim {

namespace fs = std::filesystem;

void WriteFlow(const fs::path& path, const Image<Vector2f>& flow) {
  std::string bytes = "PIEH";
  AppendBytes(bytes, flow.width(), flow.height());
  bytes.append(reinterpret_cast<const char*>(flow.row(0)), flow.pixels().size_bytes());
  WriteFileAtomically(path, bytes);
}

void WriteScan(const fs::path& path, const LabelledScan& scan) {
  const std::vector<LidarPoint>& points = scan.scan.points;
  std::string bytes = fmt::format(
      "VERSION 0.7\nFIELDS x y z intensity time ring instance ghost\nSIZE 4 4 4 4 4 2 2 1\n"
      "TYPE F F F F F U U U\nCOUNT 1 1 1 1 1 1 1 1\nWIDTH {0}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\n"
      "POINTS {0}\nDATA binary\n",
      points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    AppendBytes(bytes, points[i].position, points[i].intensity, points[i].seconds, points[i].ring,
                scan.truth[i].instance, scan.truth[i].is_ghost);
  }
  WriteFileAtomically(path, bytes);
}

void WriteStl(const fs::path& path, std::span<const Mesh* const> meshes) {
  std::string bytes = fmt::format("{:80}", "Stillmap; metres, z up");
  std::uint32_t count = 0;
  for (const Mesh* mesh : meshes) count += mesh->triangles.size();
  AppendBytes(bytes, count);
  for (const Mesh* mesh : meshes) {
    const std::vector<Vector3f>& p = mesh->positions;
    for (const auto& [a, b, c] : mesh->triangles) {
      AppendBytes(bytes, Vector3f((p[b] - p[a]).cross(p[c] - p[a]).normalized()), p[a], p[b], p[c],
                  std::uint16_t{0});
    }
  }
  WriteFileAtomically(path, bytes);
}

void WritePosedModel(const fs::path& path, const Model& model, std::span<const PosedMesh> meshes) {
  std::string vertices;
  std::string faces;
  std::uint32_t vertex_count = 0;
  std::size_t face_count = 0;
  for (std::size_t m = 0; m < meshes.size(); ++m) {
    for (const Vector3f& position : meshes[m].positions) AppendBytes(vertices, position);
    for (const auto& [a, b, c] : model.meshes[m].triangles) {
      AppendBytes(faces, std::uint8_t{3}, vertex_count + a, vertex_count + b, vertex_count + c);
    }
    vertex_count += meshes[m].positions.size();
    face_count += model.meshes[m].triangles.size();
  }
  WriteFileAtomically(
      path, fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n"
                        "property float x\nproperty float y\nproperty float z\nelement face {}\n"
                        "property list uchar uint vertex_indices\nend_header\n{}{}",
                        vertex_count, face_count, vertices, faces));
}

}  // namespace stillmap::sim
