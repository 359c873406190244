#include "stillmap/sim/assets/builder.h"

namespace stillmap::sim {
namespace {

float SignedPower(float value, float power) {
  return std::abs(value) < 1e-6F ? 0 : std::copysign(std::pow(std::abs(value), power), value);
}

void AddQuad(std::uint32_t a, std::uint32_t b, std::uint32_t c, std::uint32_t d, Mesh& mesh) {
  mesh.triangles.push_back({a, b, c});
  mesh.triangles.push_back({a, c, d});
}

}  // namespace

Mesh Loft(const std::vector<Ring>& rings, const Material& material, int sides, float squareness) {
  Mesh mesh;
  mesh.material = material;
  float girth = 0;
  for (const Ring& ring : rings) girth = std::max(girth, kPiF * (ring.radius_x + ring.radius_y));
  const std::uint32_t stride = sides + 1;
  float length = 0;
  for (std::uint32_t r = 0; r < rings.size(); ++r) {
    for (int s = 0; s <= sides; ++s) {
      // The seam is at the back.
      const Vector2f round = -Heading(2 * kPiF * (s % sides) / sides);
      mesh.positions.emplace_back(
          rings[r].centre + Vector3f(rings[r].radius_x * SignedPower(round.x(), 1 - squareness),
                                     rings[r].radius_y * SignedPower(round.y(), 1 - squareness),
                                     0));
      const std::uint32_t here = r * stride + s;
      if (r > 0 && s == 0) length += (mesh.positions[here] - mesh.positions[here - stride]).norm();
      mesh.uvs.emplace_back(girth * s / sides, length);
      if (r > 0 && s > 0) AddQuad(here - stride - 1, here - stride, here, here - 1, mesh);
    }
  }
  ComputeNormals(mesh.positions, mesh.triangles, mesh.normals);
  for (std::size_t first = 0; first < mesh.normals.size(); first += stride) {
    mesh.normals[first] = (mesh.normals[first] + mesh.normals[first + sides]).normalized();
    mesh.normals[first + sides] = mesh.normals[first];
  }
  std::erase_if(mesh.triangles, [&p = mesh.positions](const Triangle& t) {
    return p[t[0]] == p[t[1]] || p[t[1]] == p[t[2]] || p[t[2]] == p[t[0]];
  });
  return mesh;
}

Mesh Ellipsoid(const Vector3f& centre, const Vector3f& radii, const Material& material, int sides,
               float squareness) {
  const int steps = sides / 2 + (squareness > 0 ? 2 : 1);
  std::vector<Ring> rings;
  for (int i = 0; i <= steps; ++i) {
    const float angle = kPiF * i / steps;
    const float across = SignedPower(std::sin(angle), 1 - squareness);
    const float up = -SignedPower(std::cos(angle), 1 - squareness);
    rings.push_back(
        {centre + Vector3f(0, 0, up * radii.z()), across * radii.x(), across * radii.y()});
  }
  return Loft(rings, material, sides, squareness);
}

void Append(const Mesh& part, Mesh& whole) {
  const auto first = static_cast<std::uint32_t>(whole.positions.size());
  const auto extend = [](auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  extend(whole.positions, part.positions);
  extend(whole.normals, part.normals);
  extend(whole.uvs, part.uvs);
  extend(whole.influences, part.influences);
  for (const auto& [a, b, c] : part.triangles) {
    whole.triangles.push_back({first + a, first + b, first + c});
  }
}

void Prop::Box(const Vector3f& low, const Vector3f& high, const Material& material) {
  const AlignedBox3f box(low.cwiseMin(high), low.cwiseMax(high));
  Mesh& mesh = meshes.emplace_back();
  mesh.material = material;
  // The grain runs along it.
  const bool is_post = box.sizes().head<2>().maxCoeff() < 0.25F && !material.IsPaved();
  for (int face = 0; face < 6; ++face) {
    const int axis = face / 2;
    const bool is_far = face % 2 == 1;
    const int u = (axis + (is_far ? 1 : 2)) % 3;
    const int v = 3 - axis - u;
    const auto first = static_cast<std::uint32_t>(mesh.positions.size());
    for (int corner = 0; corner < 4; ++corner) {
      Vector3f point = box.min();
      if (is_far) point[axis] = box.max()[axis];
      if (corner == 1 || corner == 2) point[u] = box.max()[u];
      if (corner >= 2) point[v] = box.max()[v];
      mesh.positions.push_back(point);
      // Rows of bricks stay level, and the parts of one wall line up.
      mesh.uvs.emplace_back(point[std::min(u, v)], point[std::max(u, v)]);
      if (is_post) mesh.uvs.back().reverseInPlace();
    }
    AddQuad(first, first + 1, first + 2, first + 3, mesh);
  }
}

void Prop::Slab(float depth, float width, float bottom, float top, const Material& material) {
  Box({-depth / 2, -width / 2, bottom}, {depth / 2, width / 2, top}, material);
}

void Prop::Cushion(const Vector3f& low, const Vector3f& high, const Material& material) {
  meshes.push_back(Ellipsoid((low + high) / 2, (high - low).cwiseAbs() / 2, material, 16, 0.72F));
  // Cloth is draped over it, and does not gather at the poles.
  Mesh& mesh = meshes.back();
  for (std::size_t i = 0; i < mesh.uvs.size(); ++i) {
    const Vector3f offset = mesh.positions[i] - (low + high) / 2;
    const Vector2f outward = mesh.normals[i].head<2>();
    mesh.uvs[i] = offset.head<2>() + outward * (std::abs(high.z() - low.z()) / 2 - offset.z());
  }
}

void Prop::Ball(const Vector3f& centre, const Vector3f& radii, const Material& material) {
  meshes.push_back(Ellipsoid(centre, radii, material, 16));
}

void Prop::Lump(const Vector3f& centre, const Vector3f& radii, const Material& material,
                Random& random) {
  Mesh mesh = Ellipsoid(Vector3f::Zero(), radii, material, 12);
  const std::uint64_t seed = random.Bits();
  for (Vector3f& position : mesh.positions) {
    // Chosen by position, so that the seam stays closed.
    const auto place = static_cast<std::int64_t>(position.dot(Vector3f(7919, 613, 104729)));
    position = centre + position * Random(seed, {}, place).Uniform(0.75F, 1.15F);
  }
  meshes.push_back(std::move(mesh));
}

void Prop::Rod(const Vector3f& from, const Vector3f& to, float radius, const Material& material,
               float taper) {
  const float length = (to - from).norm();
  Lathe({{0, 0},
         {radius, 0},
         {radius, 0},
         {radius * taper, length},
         {radius * taper, length},
         {0, length}},
        material);
  const Vector3f direction = (to - from) / length;
  const Vector3f across = direction.unitOrthogonal();
  Transform frame = Placed(from);
  frame.linear() << across, direction.cross(across), direction;
  Move(meshes.back(), frame);
}

void Prop::Lathe(const std::vector<Vector2f>& profile, const Material& material) {
  std::vector<Ring> rings;
  float widest = 0;
  for (const Vector2f& point : profile) {
    rings.push_back({{0, 0, point.y()}, point.x(), point.x()});
    widest = std::max(widest, point.x());
  }
  meshes.push_back(Loft(rings, material, widest > 0.05F ? 20 : 8));
}

void Prop::Sheet(const Vector3f& centre, float width, float height, const Material& material) {
  Mesh& mesh = meshes.emplace_back();
  mesh.material = material;
  mesh.uvs = {{0, 1}, {1, 1}, {1, 0}, {0, 0}};
  for (const Vector2f& uv : mesh.uvs) {
    mesh.positions.emplace_back(centre +
                                Vector3f(0, (uv.x() - 0.5F) * width, (0.5F - uv.y()) * height));
  }
  AddQuad(0, 1, 2, 3, mesh);
}

}  // namespace stillmap::sim
