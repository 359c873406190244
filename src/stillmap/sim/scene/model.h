#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stillmap/sim/scene/material.h"

namespace stillmap::sim {

using Triangle = std::array<std::uint32_t, 3>;

// The bones that move a vertex.
struct Influence {
  std::array<std::uint16_t, 4> bones{};
  std::array<float, 4> weights{};
};

struct Bone {
  int joint = 0;
  Transform joint_from_mesh = Transform::Identity();
};

struct Mesh {
  std::vector<Vector3f> positions;
  std::vector<Vector3f> normals;  // Empty for flat facets.
  std::vector<Vector2f> uvs;
  std::vector<Triangle> triangles;
  Material material;
  bool is_clothing = false;

  std::vector<Bone> bones;  // Empty, like `influences`, for a rigid mesh.
  std::vector<Influence> influences;
  // Displacements that clips blend in. A clip of per-frame vertices has one for each frame.
  std::vector<std::vector<Vector3f>> morphs;
};

struct JointPose {
  Vector3f position = Vector3f::Zero();
  Quaternionf rotation = Quaternionf::Identity();
  Vector3f scale = Vector3f::Ones();
};

struct SkeletonJoint {
  std::string name;
  int parent = -1;  // Comes before its children.
  JointPose rest;   // In the parent's frame.
};

// The state of a model's joints and morphs.
struct Posture {
  std::vector<JointPose> joints;
  std::vector<float> morph_weights;  // For the morphs of all meshes, in order.
};

struct Clip {
  std::string name;
  float seconds = 0;
  std::vector<Posture> frames;  // Evenly spaced, with both ends.
  float ground_speed = 0;       // At which the feet do not slide, in m/s.
};

// Faces +x, and stands on z = 0 above the origin.
struct Model {
  std::vector<Mesh> meshes;
  std::vector<SkeletonJoint> joints;
  std::vector<Clip> clips;

  // Both ignore case. A clip of exactly that name is preferred to one that contains it.
  std::optional<int> FindClip(std::string_view name) const;
  std::optional<int> FindJoint(std::span<const std::string_view> endings) const;
};

using ModelPointer = std::shared_ptr<const Model>;

AlignedBox3f BoundsOf(std::span<const Mesh> meshes);
// For rigid meshes.
void Move(Mesh& mesh, const Transform& transform);
// Averages the normals of the triangles round each vertex.
void ComputeNormals(std::span<const Vector3f> positions, std::span<const Triangle> triangles,
                    std::vector<Vector3f>& normals);

}  // namespace stillmap::sim
