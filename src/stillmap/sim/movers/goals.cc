#include "stillmap/sim/movers/goals.h"

#include "stillmap/core/error.h"

namespace stillmap::sim {
namespace {

std::optional<Vector2f> AnyGoal(const Venue& venue, const Outset& outset, Random& random) {
  if (const std::optional<Vector3f> seen = venue.InView(outset.arrival_seconds, 0.9F, 6, random)) {
    return venue.Walkable(seen->head<2>(), 0.5F, random);
  }
  return venue.Walkable(outset.position, 4 + 5 * outset.speed, random);
}

// Of a few, the one that is far and least turns back.
std::optional<Vector2f> OnwardGoal(const Venue& venue, const Outset& outset, const Vector2f& from,
                                   Random& random) {
  constexpr int kDraws = 6;
  constexpr float kFarEnough = 8;
  std::optional<Vector2f> best;
  float most = -INFINITY;
  for (int draw = 0; draw < kDraws; ++draw) {
    const std::optional<Vector2f> goal = venue.Walkable(from, 15, random);
    std::vector<Vector2f> route;
    if (goal) route = venue.plan().Route(from, *goal, outset.radius);
    if (route.empty()) continue;
    const Path path(std::move(route));
    // At its start it faces the robot that it is to lead.
    const float ahead = (outset.legs == 0 ? -1.F : 1.F) *
                        (path.At(1.5F) - from).normalized().dot(Heading(outset.heading));
    if (const float worth = ahead + std::min(path.length() / kFarEnough, 1.F); worth > most) {
      most = worth;
      best = goal;
    }
  }
  return best;
}

// Two goals in the first camera's view, and one beside it.
std::optional<Vector2f> InOrOutGoal(const Venue& venue, const Outset& outset, Random& random) {
  const Experiment& experiment = venue.experiment();
  const std::optional<SensorIndex> camera = MainCamera(experiment.scenario);
  if (!camera) throw InputError("roam: in_and_out needs a camera.");
  const CameraSpec& spec = SpecOf(experiment.scenario, *camera).camera;
  const auto half = static_cast<float>(std::atan(spec.size[0] / 2. / spec.intrinsics[0]));
  const Transform pose = ToTransform(WorldFromSensor(experiment, *camera, outset.arrival_seconds));
  const float side = random.Chance(0.5F) ? 1 : -1;
  const float bearing =
      side * (outset.legs % 3 == 2 ? half + random.Uniform(0.35F, 0.6F) : random.Uniform(0, half));
  const Vector2f way = Heading(AngleOf(pose.linear().col(2).head<2>()) + bearing);
  return venue.Walkable(pose.translation().head<2>() + random.Uniform(2.5F, 5.5F) * way, 0.5F,
                        random);
}

std::optional<Vector2f> MinglingGoal(const Venue& venue, const Outset& outset, Random& random) {
  const auto tick = static_cast<std::size_t>(outset.arrival_seconds / Trace::kTickSeconds);
  for (const Member& member : venue.members) {
    const std::optional<Trace>& trace = member.trace;
    if (trace && trace->points.size() > 1) return venue.Walkable(trace->At(tick), 3, random);
  }
  return AnyGoal(venue, outset, random);
}

}  // namespace

std::optional<Vector2f> ChooseGoal(const Venue& venue, Roaming roaming, const Outset& outset,
                                   Random& random) {
  if (roaming == Roaming::kOnward && outset.position) {
    return OnwardGoal(venue, outset, *outset.position, random);
  }
  if (roaming == Roaming::kInAndOut) return InOrOutGoal(venue, outset, random);
  if (roaming == Roaming::kMingle) return MinglingGoal(venue, outset, random);
  return AnyGoal(venue, outset, random);
}

std::optional<std::pair<Vector2f, float>> PlaceBeforeRobot(const Venue& venue, Random& random) {
  const Joints robot = venue.experiment().logs[0].At(0).position;
  const Vector2f origin = robot.head<2>().cast<float>();
  const std::optional<Vector2f> place =
      venue.Walkable(origin + 2 * Heading(static_cast<float>(robot[kYaw])), 0.2F, random);
  if (!place) return std::nullopt;
  return std::pair(*place, AngleOf(origin - *place));
}

}  // namespace stillmap::sim
