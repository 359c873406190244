#include "stillmap/sim/movers/venue.h"

#include "stillmap/sim/movers/swept_volume.h"
#include "stillmap/sim/world/outline.h"

namespace stillmap::sim {
namespace {

constexpr float kHeadHeight = 1.95F;
constexpr float kRobotRadius = 0.33F;
constexpr float kWalkerClearance = 0.32F;
// Slack for hems and leaves, in voxels of kSweptVoxel.
constexpr int kMaxSharedVoxels = 40;

std::size_t CountShared(const std::vector<std::size_t>& a, const std::vector<std::size_t>& b) {
  if (a.empty() || b.empty() || a.back() < b.front() || b.back() < a.front()) return 0;
  std::vector<std::size_t> shared;
  std::ranges::set_intersection(a, b, std::back_inserter(shared));
  return shared.size();
}

Vector3f CentreIn(const Transform& pose, const Vector3i& voxel) {
  return pose * (kSweptVoxel * (voxel.cast<float>().array() + 0.5F)).matrix();
}

}  // namespace

Venue::Venue(const Experiment& experiment, const VoxelGrid& grid)
    : experiment_(experiment),
      grid_(grid),
      plan_(grid, FloorPlan::kStepHeight,
            std::min(kHeadHeight, experiment.scene.world.limits.max().z() - 0.2F)),
      outline_(TraceOutline(grid)),
      walkable_(plan_.Reachable(experiment.scene.world.free_point.head<2>(), kWalkerClearance)),
      ticks_(SampleCount(1 / Trace::kTickSeconds, experiment.scenario.duration + kOverrunSeconds,
                         true)) {
  for (const RobotLog& log : experiment.logs) {
    Trace& trace = robots_.emplace_back(Trace{{}, kRobotRadius});
    for (std::size_t tick = 0; tick < ticks_; ++tick) {
      trace.points.emplace_back(
          log.At(tick * Trace::kTickSeconds).position.head<2>().cast<float>());
    }
    // Time 0 stands for the whole warm-up.
    robots_.push_back({{log.steps[0].state.position.head<2>().cast<float>()}, kRobotRadius});
    robots_.back().points.emplace_back(Vector2f::Constant(INFINITY));
  }
}

bool Venue::IsClear(const Vector2f& point, float radius, std::size_t tick) const {
  const auto is_clear = [&](const Trace& other) {
    return (other.At(tick) - point).norm() >= radius + other.radius;
  };
  return std::ranges::all_of(robots_, is_clear) &&
         std::ranges::all_of(
             members, [&](const Member& other) { return !other.trace || is_clear(*other.trace); });
}

void Venue::Claim(const std::vector<Vector3i>& volume, const Transform& pose,
                  Member& member) const {
  const Vector2f at = pose.translation().head<2>();
  Trace trace{{at}, 0};
  for (const Vector3i& voxel : volume) {
    const Vector3f centre = CentreIn(pose, voxel);
    trace.radius = std::max(trace.radius, (centre.head<2>() - at).norm());
    const Vector3i own = grid_.VoxelOf(centre);
    if (own.z() > 0 && grid_.bounds().contains(own)) member.voxels.push_back(grid_.IndexOf(own));
  }
  std::ranges::sort(member.voxels);
  member.trace = std::move(trace);
}

bool Venue::IsInTheOpen(const Vector3f& point) const {
  const Vector3i voxel = grid_.VoxelOf(point);
  if (!grid_.bounds().contains(voxel)) {
    return experiment_.scenario.world.kind == WorldKind::kSavanna;
  }
  return (grid_[voxel] & VoxelGrid::kInterior) != 0;
}

bool Venue::TryToStand(const std::vector<Vector3i>& volume, const Transform& pose,
                       Member& member) const {
  const Vector2f at = pose.translation().head<2>();
  if (!plan_.HasFloor(at)) return false;
  std::size_t shared = 0;
  for (const Vector3i& voxel : volume) {
    const Vector3i own = grid_.VoxelOf(CentreIn(pose, voxel));
    if (own.z() <= 0) continue;
    if ((grid_[own] & VoxelGrid::kWall) != 0) return false;
    if ((grid_[own] & VoxelGrid::kInterior) == 0 && ++shared > kMaxSharedVoxels) return false;
  }
  Claim(volume, pose, member);
  const float radius = member.trace ? member.trace->radius : 0;
  const auto crosses = [&](const Trace& other) {
    return std::ranges::any_of(other.points, [&](const Vector2f& point) {
      return (point - at).norm() < radius + other.radius;
    });
  };
  for (const Member& other : members) {
    // Two who stay in place are tested in 3D, so that an arm may pass over the other's.
    if (other.voxels.empty() && other.trace && crosses(*other.trace)) return false;
    shared += CountShared(member.voxels, other.voxels);
  }
  return shared <= kMaxSharedVoxels && std::ranges::none_of(robots_, crosses);
}

Vector2f Venue::Anywhere(Region region, Random& random) const {
  constexpr int kMaxDraws = 1000;
  const AlignedBox3f& limits = experiment_.scene.world.limits;
  const AlignedBox2f rectangle(limits.min().head<2>(), limits.max().head<2>());
  Vector2f point = random.Inside(rectangle);
  for (int draw = 0; draw < kMaxDraws && region == Region::kOutline && !IsInside(outline_, point);
       ++draw) {
    point = random.Inside(rectangle);
  }
  return point;
}

std::optional<Vector3f> Venue::InView(double seconds, float nearest, float farthest,
                                      Random& random) const {
  const Scenario& scenario = experiment_.scenario;
  const std::optional<SensorIndex> camera = MainCamera(scenario);
  if (scenario.coverage.cover == 0 || !camera || experiment_.logs.empty()) return std::nullopt;
  // Dense coverage needs nearly everyone in view; sparse coverage needs places to hide them.
  if (!random.Chance(static_cast<float>(0.4 + 2 * scenario.coverage.cover))) return std::nullopt;
  const float distance = nearest + (farthest - nearest) * random.Unit() * random.Unit();
  const Vector3f direction{random.Signed(0.7F), random.Signed(0.4F), 1};
  return ToTransform(WorldFromSensor(experiment_, *camera, seconds)) *
         (distance * direction.normalized());
}

std::optional<Vector2f> Venue::Walkable(const std::optional<Vector2f>& around, float within,
                                        Random& random) const {
  constexpr int kMaxDraws = 2000;
  if (walkable_.empty()) return std::nullopt;
  Vector2f best = random.Pick(walkable_);
  for (int draw = 0; around && draw < kMaxDraws && (best - *around).norm() > within; ++draw) {
    const Vector2f& other = random.Pick(walkable_);
    if ((other - *around).norm() < (best - *around).norm()) best = other;
  }
  return best;
}

bool Venue::HasWalkable(const Vector2f& around, float within) const {
  return std::ranges::any_of(walkable_,
                             [&](const Vector2f& one) { return (one - around).norm() < within; });
}

}  // namespace stillmap::sim
