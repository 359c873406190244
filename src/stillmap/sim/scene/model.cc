#include "stillmap/sim/scene/model.h"

#include "stillmap/core/text.h"

namespace stillmap::sim {

std::optional<int> Model::FindClip(std::string_view name) const {
  const std::string wanted = Lowered(name);
  std::optional<int> partial;
  for (int i = 0; i < std::ssize(clips); ++i) {
    const std::string candidate = Lowered(clips[i].name);
    if (candidate == wanted) return i;
    if (!partial && candidate.find(wanted) != std::string::npos) partial = i;
  }
  return partial;
}

std::optional<int> Model::FindJoint(std::span<const std::string_view> endings) const {
  for (int i = 0; i < std::ssize(joints); ++i) {
    const std::string name = Lowered(joints[i].name);
    for (const std::string_view ending : endings) {
      if (name.ends_with(ending)) return i;
    }
  }
  return std::nullopt;
}

AlignedBox3f BoundsOf(std::span<const Mesh> meshes) {
  AlignedBox3f bounds;
  for (const Mesh& mesh : meshes) {
    for (const Vector3f& position : mesh.positions) bounds.extend(position);
  }
  return bounds;
}

void Move(Mesh& mesh, const Transform& transform) {
  const Eigen::Matrix3f for_normals = transform.linear().inverse().transpose();
  for (Vector3f& position : mesh.positions) position = transform * position;
  for (Vector3f& normal : mesh.normals) normal = (for_normals * normal).normalized();
}

void ComputeNormals(std::span<const Vector3f> positions, std::span<const Triangle> triangles,
                    std::vector<Vector3f>& normals) {
  normals.assign(positions.size(), Vector3f::Zero());
  for (const auto& [a, b, c] : triangles) {
    const Vector3f weighted = (positions[b] - positions[a]).cross(positions[c] - positions[a]);
    for (const std::uint32_t corner : {a, b, c}) normals[corner] += weighted;
  }
  for (Vector3f& normal : normals) normal.normalize();
}

}  // namespace stillmap::sim
