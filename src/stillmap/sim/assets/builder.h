#pragma once

#include <string>
#include <vector>

#include "stillmap/sim/scene/model.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// An ellipse in a horizontal plane.
struct Ring {
  Vector3f centre;
  float radius_x = 0;
  float radius_y = 0;
};

// A smooth skin over rings given from the bottom up. Each ring has `sides` + 1 vertices, and its
// corners grow square as `squareness` goes from 0 to 1.
Mesh Loft(const std::vector<Ring>& rings, const Material& material, int sides = 12,
          float squareness = 0);
Mesh Ellipsoid(const Vector3f& centre, const Vector3f& radii, const Material& material,
               int sides = 12, float squareness = 0);
// Both must be rigid, or share their bones.
void Append(const Mesh& part, Mesh& whole);

// A thing put together from simple shapes. It stands on the origin and faces +x.
struct Prop {
  explicit Prop(std::string name) : class_name(std::move(name)) {}

  void Box(const Vector3f& low, const Vector3f& high, const Material& material);
  // A box centred on the z axis.
  void Slab(float depth, float width, float bottom, float top, const Material& material);
  void Cushion(const Vector3f& low, const Vector3f& high, const Material& material);
  void Ball(const Vector3f& centre, const Vector3f& radii, const Material& material);
  // A ball with bumps, for leaves and rocks.
  void Lump(const Vector3f& centre, const Vector3f& radii, const Material& material,
            Random& random);
  void Rod(const Vector3f& from, const Vector3f& to, float radius, const Material& material,
           float taper = 1);
  // Turns a profile of (radius, height) about the z axis.
  void Lathe(const std::vector<Vector2f>& profile, const Material& material);
  // Faces +x, with uv from 0 to 1.
  void Sheet(const Vector3f& centre, float width, float height, const Material& material);

  AlignedBox3f Bounds() const { return BoundsOf(meshes); }

  std::string class_name;
  std::vector<Mesh> meshes;
};

}  // namespace stillmap::sim
