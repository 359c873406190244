#include "stillmap/sim/robots/start_pose.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/robots/dynamics.h"

namespace stillmap::sim {
namespace {

constexpr float kBodyMargin = 0.27F;

// GRADE's rule: the best mean range over 40 degrees. A ray that meets nothing, or a window, has no
// features to offer, and takes the range of the last ray that did.
float MostOpenYaw(const Vector3f& eye, const Backdrop& backdrop) {
  constexpr int kRays = 36;
  constexpr int kWindow = 4;
  constexpr float kMaxRange = 8;
  constexpr float kStep = 2 * kPiF / kRays;
  std::array<float, kRays> ranges{};
  float last = 0;
  for (int i = 0; i < 2 * kRays; ++i) {
    const Hit hit = backdrop.Trace({eye, AtHeight(Heading(i * kStep), 0)}, WindowPanes::kHit);
    if (hit.IsValid() && backdrop.parts()[hit.part].material->opacity != Opacity::kGlass) {
      last = std::min(hit.distance, kMaxRange);
    }
    ranges[i % kRays] = last;
  }
  std::array<float, kRays> sums{};
  for (int i = 0; i < kRays * kWindow; ++i) {
    sums[i / kWindow] += ranges[(i / kWindow + i % kWindow) % kRays];
  }
  return (static_cast<float>(std::ranges::max_element(sums) - sums.begin()) + (kWindow - 1) / 2.F) *
         kStep;
}

}  // namespace

Vector2f CruisingHeights(const PilotBriefing& briefing) {
  const RobotSpec& robot = briefing.robot;
  if (!Flies(robot.kind)) return Vector2f::Zero();
  const float highest = briefing.world.limits.max().z() - 2 * kBodyMargin;
  // By default a drone stays above tables and below lintels.
  const float middle =
      robot.start.empty() ? std::min(1.4F, highest) : static_cast<float>(robot.start[2]);
  return {std::max(middle - 0.4F, std::min(middle, 0.5F)),
          std::min(middle + 0.4F, std::max(middle, highest))};
}

FloorPlan PlanFor(const PilotBriefing& briefing) {
  const Vector2f heights = CruisingHeights(briefing);
  const float top = heights.y() + ShapeOf(briefing.robot.kind).back().height + kBodyMargin;
  return {briefing.grid, std::max(heights.x() - kBodyMargin, FloorPlan::kStepHeight), top};
}

Joints ChooseStart(const PilotBriefing& briefing, const FloorPlan& plan) {
  const RobotSpec& robot = briefing.robot;
  Joints start = Joints::Zero();
  if (!robot.start.empty()) {
    start.head<3>() = Eigen::Array3d(robot.start.data());
    start[kYaw] = robot.start_yaw;
    const Vector3f at = start.head<3>().cast<float>();
    if (!Flies(robot.kind) && at.z() != 0) throw InputError("a ground robot must start at z = 0.");
    if (!briefing.world.limits.contains(at) ||
        !briefing.backdrop.Touch(at, ShapeOf(robot.kind)).empty()) {
      throw InputError("the robot's start is outside the world, or touches something in it.");
    }
    return start;
  }

  constexpr float kElbowRoom = 0.8F;
  std::vector<Vector2f> spots = plan.Reachable(briefing.world.free_point.head<2>(), kBodyMargin);
  float most_room = 0;
  for (const Vector2f& spot : spots) most_room = std::max(most_room, plan.Clearance(spot));
  std::erase_if(spots, [&](const Vector2f& spot) {
    return plan.Clearance(spot) < std::min(kElbowRoom, 0.7F * most_room) ||
           std::ranges::any_of(
               briefing.placed,
               [&](const RobotLog& other) {
                 return (other.steps[0].state.position.head<2>().cast<float>().matrix() - spot)
                            .norm() < 1;
               });
  });
  if (spots.empty()) throw InputError("the world has no room for this robot.");
  Random random(briefing.seed, "start " + robot.name);
  const Vector3f at = AtHeight(random.Pick(spots), CruisingHeights(briefing).mean());
  start.head<3>() = at.cast<double>();
  start[kYaw] = MostOpenYaw(AtHeight(at.head<2>(), std::max(at.z(), 0.4F)), briefing.backdrop);
  return start;
}

}  // namespace stillmap::sim
