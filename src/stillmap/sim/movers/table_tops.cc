#include "stillmap/sim/movers/table_tops.h"

namespace stillmap::sim {
namespace {

constexpr float kLowestTop = 0.4F;
constexpr float kHighestTop = 1.1F;
// All this round a thing is the same top, with nothing on it.
constexpr float kItemRoom = 0.12F;
constexpr float kRoomAboveTop = 0.5F;
constexpr float kArmsLength = 0.7F;

bool IsTable(const Object& object) {
  constexpr auto kClasses =
      std::to_array<std::string_view>({"table", "dining table", "desk", "counter", "cabinet"});
  return std::ranges::count(kClasses, object.identity.class_name) > 0;
}

// The highest of its surfaces above the point, and under the limit.
float HeightOver(const Mesh& mesh, const Vector2f& point, float limit) {
  float highest = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    const Vector3f first = mesh.positions[b] - mesh.positions[a];
    const Vector3f second = mesh.positions[c] - mesh.positions[a];
    Eigen::Matrix2f edges;
    edges << first.head<2>(), second.head<2>();
    if (edges.determinant() == 0) continue;
    const Vector2f shares = edges.inverse() * (point - mesh.positions[a].head<2>());
    const float z = mesh.positions[a].z() + shares.dot(Vector2f(first.z(), second.z()));
    if (shares.minCoeff() >= 0 && shares.sum() <= 1 && z < limit) highest = std::max(highest, z);
  }
  return highest;
}

bool IsFreeTop(const World& world, const Vector3f& place) {
  constexpr int kDirections = 8;
  constexpr float kLevel = 0.002F;
  std::vector<const Mesh*> near;
  for (const Object& object : world.objects) {
    for (const Mesh& mesh : object.meshes) {
      if (BoundsOf({&mesh, 1}).exteriorDistance(place) < kRoomAboveTop) near.push_back(&mesh);
    }
  }
  for (int i = 0; i <= 2 * kDirections; ++i) {
    const float reach = kItemRoom * std::ceil(static_cast<float>(i) / kDirections) / 2;
    const Vector2f point = place.head<2>() + reach * Heading(2 * kPiF * i / kDirections);
    float highest = 0;
    for (const Mesh* mesh : near) {
      highest = std::max(highest, HeightOver(*mesh, point, place.z() + kRoomAboveTop));
    }
    if (std::abs(highest - place.z()) > kLevel) return false;
  }
  return true;
}

}  // namespace

std::optional<Member> PutOnTable(const Venue& venue, Role& role) {
  constexpr int kDraws = 20;
  const World& world = venue.experiment().scene.world;
  std::vector<const Object*> tables;
  for (const Object& object : world.objects) {
    if (IsTable(object)) tables.push_back(&object);
  }
  Random& random = role.random;
  for (int draw = 0; draw < kDraws && !tables.empty(); ++draw) {
    const AlignedBox3f bounds = BoundsOf(random.Pick(tables)->meshes);
    const Vector2f at = random.Inside({bounds.min().head<2>(), bounds.max().head<2>()});
    const Vector3f place = AtHeight(at, bounds.max().z());
    const auto is_near = [&](const Member& other) {
      return (other.movers[0].keys[0].position - place).norm() < 3 * kItemRoom;
    };
    if (place.z() < kLowestTop || place.z() > kHighestTop ||
        std::ranges::any_of(venue.members, is_near) || !IsFreeTop(world, place) ||
        !venue.HasWalkable(at, kArmsLength)) {
      continue;
    }
    Member member{{role.mover}, {}, {}, {}};
    member.movers[0].keys[0].position = place;
    member.movers[0].keys[0].rotation = Turn(random.Angle());
    return member;
  }
  return std::nullopt;
}

}  // namespace stillmap::sim
