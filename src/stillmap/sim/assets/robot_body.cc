#include "stillmap/sim/assets/robot_body.h"

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

void AddWheel(const Vector2f& at, const Vector2f& axle, float radius, Prop& robot) {
  const Vector3f centre = AtHeight(at, radius);
  const Vector3f half = AtHeight(0.025F * axle, 0);
  robot.Rod(centre - half, centre + half, radius, Grey(0.02F, 0.9F));
  robot.Rod(centre, centre + 1.1F * half, 0.55F * radius, Grey(0.6F));
}

}  // namespace

Model MakeRobotBody(RobotKind kind) {
  Prop robot("robot");
  Random random(0, "robot");
  const Material shell = Patterned(Pattern::kWallpaper, Colour(0.85F, 0.4F, 0.04F), 0.6F, random);
  if (kind == RobotKind::kDifferential) {
    robot.Slab(0.4F, 0.2F, 0.08F, 0.18F, shell);
    robot.Slab(0.22F, 0.18F, 0.18F, 0.42F,
               Patterned(Pattern::kPlaid, Colour(0.8F, 0.8F, 0.8F), 0.7F, random));
    for (const float x : {-0.12F, 0.12F}) {
      for (const float y : {-1.F, 1.F}) AddWheel({x, 0.125F * y}, {0, y}, 0.1F, robot);
    }
  } else if (kind == RobotKind::kOmni) {
    robot.Rod({0, 0, 0.04F}, {0, 0, 0.22F}, 0.2F, shell);
    robot.Rod({0, 0, 0.22F}, {0, 0, 0.7F}, 0.025F, Metal());
    robot.Ball({0, 0, 0.72F}, {0.07F, 0.07F, 0.05F}, Grey(0.03F));
    for (const float angle : {1.F, 3.F, 5.F}) {
      AddWheel(0.19F * Heading(angle * kPiF / 3), Heading(angle * kPiF / 3), 0.06F, robot);
    }
  } else {
    robot.Ball(Vector3f::Zero(), {0.09F, 0.08F, 0.05F}, shell);
    for (int arm = 0; arm < 6; ++arm) {
      const Vector3f motor = AtHeight(0.15F * Heading((arm + 0.5F) * kPiF / 3), 0.02F);
      robot.Rod(Vector3f::Zero(), motor, 0.008F, Grey(0.03F));
      robot.Rod(motor, motor + Vector3f(0, 0, 0.012F), 0.06F, Grey(0.15F));
    }
  }
  return {std::move(robot.meshes), {}, {}};
}

}  // namespace stillmap::sim
