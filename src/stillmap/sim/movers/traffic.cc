#include "stillmap/sim/movers/traffic.h"

#include "stillmap/core/error.h"

namespace stillmap::sim {
namespace {

// From the middle of the road. It leaves room for a robot on one side and parked cars on the other.
constexpr float kLaneOffset = 1.5F;
constexpr float kBendRadius = 6;
constexpr float kVehicleHalfWidth = 0.9F;
constexpr int kHeadwayMetres = 7;

Path LaneOf(const World& world, float outwards) {
  const std::vector<Vector2f>& loop = world.loop;
  std::vector<Vector2f> corners;
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const Vector2f in = (loop[i] - loop[(i + loop.size() - 1) % loop.size()]).normalized();
    const Vector2f out = (loop[(i + 1) % loop.size()] - loop[i]).normalized();
    corners.emplace_back(loop[i] + outwards * (in - out));
  }
  return RoundedLoop(corners, kBendRadius + outwards);
}

}  // namespace

std::optional<Member> PlanDrive(const Venue& venue, Role& role) {
  const Experiment& experiment = venue.experiment();
  const World& world = experiment.scene.world;
  if (world.is_indoors || world.loop.empty()) throw InputError("traffic needs the street.");
  const GroupSpec& group = *role.group;
  // The loop runs anticlockwise, and vehicles keep to the right.
  const bool is_outer = role.random.Chance(0.5F);
  const Path lane = LaneOf(world, is_outer ? kLaneOffset : -kLaneOffset);
  // A lane has one speed, so that nobody catches up.
  const double speed =
      std::lerp(group.speed[0], group.speed[1],
                Random(experiment.scenario.seed, "lane " + group.name, is_outer ? 1 : 0).Unit());
  const double start = role.random.Unit() * lane.length();
  const auto at = [&](double travelled) {
    return lane.AtLaps(start + (is_outer ? travelled : -travelled));
  };
  for (int ahead = -kHeadwayMetres; ahead <= kHeadwayMetres; ++ahead) {
    if (!venue.IsClear(at(ahead), 0.1F, 0)) return std::nullopt;
  }

  Mover vehicle = role.mover;
  const float scale = vehicle.keys[0].scale;
  vehicle.radius = kVehicleHalfWidth * scale;
  vehicle.keys.clear();
  Trace trace{{}, vehicle.radius};
  for (std::size_t tick = 0; tick < venue.ticks(); ++tick) {
    const double seconds = static_cast<double>(tick) * Trace::kTickSeconds;
    const double travelled = speed * seconds;
    trace.points.push_back(at(travelled));
    vehicle.keys.push_back({seconds, AtHeight(trace.points.back(), 0),
                            Turn(AngleOf(at(travelled + 1) - at(travelled - 1))), scale});
  }
  return Member{{std::move(vehicle)}, std::move(trace), {}, {}};
}

}  // namespace stillmap::sim
