#include "stillmap/sim/movers/placement.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/movers/swept_volume.h"
#include "stillmap/sim/movers/traffic.h"
#include "stillmap/sim/movers/walking.h"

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

bool Stays(GroupKind kind) { return kind == GroupKind::kObjects || kind == GroupKind::kPosed; }

// Objects are placed before robots drive, so they must leave the world's own ways open.
bool BlocksTheWay(const World& world, const Vector2f& at, float radius) {
  constexpr float kHalfLane = 0.6F;
  for (std::size_t i = 0; i < world.loop.size(); ++i) {
    const AlignedBox2f lane =
        AlignedBox2f(world.loop[i]).extend(world.loop[(i + 1) % world.loop.size()]);
    if (lane.exteriorDistance(at) < radius + kHalfLane) return true;
  }
  return (world.free_point.head<2>() - at).norm() < radius + kHalfLane;
}

// Stands a thing on a table, desk, counter or cabinet, near an edge that can be walked up to.
// Nothing if no such place was found.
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

}  // namespace

Placer::Placer(Role role) : role_(std::move(role)) {
  const Mover& mover = role_.mover;
  if (Stays(group().kind)) {
    volume_ = SweptVolume(*mover.model, mover.resting_clip, mover.keys[0].scale);
  }
}

bool Placer::IsFixed() const {
  const GroupSpec& spec = group();
  return IsSheet(spec.kind) || (Stays(spec.kind) && !spec.position.empty()) ||
         (spec.kind == GroupKind::kWalkers && !spec.route.empty());
}

std::optional<Member> Placer::Attempt(const Venue& venue) {
  if (Stays(group().kind)) return Stand(venue);
  if (group().kind == GroupKind::kWalkers) return PlanWalk(venue, role_);
  if (group().kind == GroupKind::kItems) return PutOnTable(venue, role_);
  if (group().kind == GroupKind::kTraffic) return PlanDrive(venue, role_);
  return group().kind == GroupKind::kFlying ? Fly(venue) : CoverLens(venue);
}

std::optional<Member> Placer::Stand(const Venue& venue) {
  Member member{{role_.mover}, {}, {}, {}};
  MotionKey& key = member.movers[0].keys[0];
  if (IsFixed()) {
    key.position = Eigen::Vector3d(group().position.data()).cast<float>();
    key.rotation = Turn(static_cast<float>(group().yaw));
    venue.Claim(volume_, Placed(key.position, key.rotation), member);
    return member;
  }
  Random& random = role_.random;
  const Experiment& experiment = venue.experiment();
  const double seconds = random.Unit() * experiment.scenario.duration;
  const std::optional<Vector3f> seen =
      group().kind == GroupKind::kPosed ? venue.InView(seconds, 0.7F, 5, random) : std::nullopt;
  const Vector2f at = seen ? Vector2f(seen->head<2>()) : venue.Anywhere(group().region, random);
  key.position = AtHeight(at, 0);
  key.rotation = Turn(random.Angle());
  if (!venue.TryToStand(volume_, Placed(key.position, key.rotation), member)) return std::nullopt;
  if (group().kind == GroupKind::kObjects && member.trace &&
      BlocksTheWay(experiment.scene.world, at, member.trace->radius)) {
    return std::nullopt;
  }
  return member;
}

Member Placer::Fly(const Venue& venue) {
  Random& random = role_.random;
  const Experiment& experiment = venue.experiment();
  const AlignedBox3f& limits = experiment.scene.world.limits;
  std::vector<double> times(random.Integer(2, 10));
  for (double& seconds : std::span(times).subspan(1)) {
    seconds = random.Unit() * experiment.scenario.duration;
  }
  std::ranges::sort(times);
  // With the last key at the end, nothing hangs still in the air.
  times.back() = experiment.scenario.duration + kOverrunSeconds;

  Member member{{role_.mover}, {}, {}, {}};
  member.movers[0].keys.clear();
  for (const double seconds : times) {
    const Vector2f anywhere = venue.Anywhere(Region::kRectangle, random);
    const Vector3f fallback = AtHeight(anywhere, random.Uniform(0, limits.max().z()));
    const Vector3f position = venue.InView(seconds, 0.5F, 4, random).value_or(fallback);
    const auto size =
        static_cast<float>(std::lerp(group().size[0], group().size[1], random.Unit()));
    member.movers[0].keys.push_back(
        {seconds, position.cwiseMax(limits.min()).cwiseMin(limits.max()), random.Rotation(), size});
  }
  return member;
}

// A sheet that slides in front of the main camera, and out again.
Member Placer::CoverLens(const Venue& venue) const {
  constexpr double kSlideSeconds = 0.25;
  constexpr float kLensGapMetres = 0.02F;
  const Scenario& scenario = venue.experiment().scenario;
  const std::optional<SensorIndex> camera = MainCamera(scenario);
  if (!camera) throw InputError("a blackout or panel needs a camera to cover.");
  const SensorSpec& sensor = SpecOf(scenario, *camera);
  if (!sensor.on_head) {
    throw InputError("a blackout or panel needs a camera that is on the robot's head.");
  }
  const auto& [fx, fy, cx, cy] = sensor.camera.intrinsics;
  const bool is_panel = group().kind == GroupKind::kPanel;
  const float gap = is_panel ? static_cast<float>(group().distance) : kLensGapMetres;
  const auto half_view =
      static_cast<float>(gap * std::max(sensor.camera.size[0] / fx, sensor.camera.size[1] / fy));
  const auto baseline = static_cast<float>(sensor.camera.baseline);
  const float side = baseline + 2 * half_view;
  const Transform mount = ToTransform(CarrierFromSensor(sensor));

  // A panel's left edge leaves the rest of the view free.
  const double edge = ((1 - group().cover) * sensor.camera.size[0] - 0.5 - cx) / fx * gap;
  const float right = is_panel ? static_cast<float>(edge) + side / 2 : baseline / 2;

  Mover cover = role_.mover;
  cover.is_transient = true;
  cover.anchor = Anchor::kRobotHead;
  cover.robot = scenario.robots[camera->robot].name;
  const auto add_key = [&](double seconds, float lift) {
    cover.keys.push_back(
        {seconds, mount * Vector3f(gap, -right, lift), Quaternionf(mount.linear()), side});
  };
  const double end = group().start + group().length;
  add_key(group().start - kSlideSeconds, side / 2 + half_view / 2);
  add_key(group().start, 0);
  add_key(end, 0);
  add_key(end + kSlideSeconds, -side / 2 - half_view / 2);
  return {{std::move(cover)}, {}, {}, {}};
}

Member Reinstate(const Venue& venue, const Mover& mover, GroupKind kind) {
  Member member{{mover}, {}, {}, {}};
  const MotionKey& key = mover.keys[0];
  if (kind == GroupKind::kPosed) {
    venue.Claim(SweptVolume(*mover.model, mover.resting_clip, key.scale),
                Placed(key.position, key.rotation), member);
  } else if (mover.radius > 0) {
    Trace trace{{}, mover.radius};
    for (const MotionKey& tick : mover.keys) trace.points.emplace_back(tick.position.head<2>());
    member.trace = std::move(trace);
  }
  return member;
}

}  // namespace stillmap::sim
