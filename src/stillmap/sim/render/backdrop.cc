#include "stillmap/sim/render/backdrop.h"

namespace stillmap::sim {
namespace {

struct TouchQuery {
  const std::vector<Part>& parts;
  std::vector<Contact>& contacts;
};

bool NoteContact(RTCPointQueryFunctionArguments* arguments) {
  // Neighbouring triangles of one surface must not each push.
  constexpr float kSameDirection = 0.8F;
  const auto& [parts, contacts] = *static_cast<TouchQuery*>(arguments->userPtr);
  const Mesh& mesh = *parts[arguments->geomID].mesh;
  const auto& [a, b, c] = mesh.triangles[arguments->primID];
  const Vector3f centre(arguments->query->x, arguments->query->y, arguments->query->z);
  const Vector3f away =
      centre - NearestOnTriangle(centre, mesh.positions[a], mesh.positions[b], mesh.positions[c]);
  const Contact contact{away.normalized(), arguments->query->radius - away.norm()};
  if (contact.depth <= 0) return false;
  const auto similar = std::ranges::find_if(contacts, [&](const Contact& other) {
    return other.normal.dot(contact.normal) > kSameDirection;
  });
  if (similar == contacts.end()) {
    contacts.push_back(contact);
  } else if (contact.depth > similar->depth) {
    *similar = contact;
  }
  return false;
}

}  // namespace

Part::Part(const Mesh& source, InstanceId owner, float scale)
    : mesh(&source),
      material(&source.material),
      normals(source.normals.empty() ? nullptr : source.normals.data()),
      instance(owner + (source.is_clothing ? 1 : 0)) {
  double area = 0;
  double uv_area = 0;
  for (const auto& [a, b, c] : source.triangles) {
    area += (source.positions[b] - source.positions[a])
                .cross(source.positions[c] - source.positions[a])
                .norm();
    const Vector2f first = source.uvs[b] - source.uvs[a];
    const Vector2f second = source.uvs[c] - source.uvs[a];
    uv_area += std::abs(first.x() * second.y() - first.y() * second.x());
  }
  if (area > 0) uv_per_metre = static_cast<float>(std::sqrt(uv_area / area)) / scale;
}

Backdrop::Backdrop(const World& world) {
  for (const Object& object : world.objects) {
    for (const Mesh& mesh : object.meshes) {
      RayScene& scene = mesh.material.opacity == Opacity::kGlass ? panes_ : solids_;
      scene.Add(parts_.size(), mesh);
      scene.SetVertices(parts_.size(), mesh.positions);
      parts_.emplace_back(mesh, object.identity.id);
    }
  }
  solids_.Commit();
  panes_.Commit();
  if (!world.sky_image.empty()) panorama_ = std::make_unique<Panorama>(world.sky_image);
}

Hit Backdrop::Trace(const Ray& ray, WindowPanes panes) const {
  Hit hit;
  solids_.Trace(ray, hit);
  if (panes == WindowPanes::kHit) panes_.Trace(ray, hit);
  return hit;
}

std::vector<Contact> Backdrop::Touch(const Vector3f& origin, std::span<const Ball> shape) const {
  std::vector<Contact> contacts;
  TouchQuery touch{parts_, contacts};
  for (const Ball& ball : shape) {
    for (const RayScene* scene : {&solids_, &panes_}) {
      RTCPointQuery query{origin.x(), origin.y(), origin.z() + ball.height, 0, ball.radius};
      RTCPointQueryContext context;
      rtcInitPointQueryContext(&context);
      rtcPointQuery(scene->handle(), &query, &context, NoteContact, &touch);
    }
  }
  return contacts;
}

}  // namespace stillmap::sim
