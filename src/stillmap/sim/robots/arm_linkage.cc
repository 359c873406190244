#include "stillmap/sim/robots/arm_linkage.h"

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

constexpr float kLinkLength = 0.42F;
constexpr float kHandLength = 0.12F;
constexpr float kFingerLength = 0.1F;
constexpr float kFingerThickness = 0.008F;

}  // namespace

const ArmDescription& SimulatedArm() {
  // It rests level with the shoulder. Any lower, and the elbow would jut out of the robot.
  static const ArmDescription arm{
      {0, 0, 0.75}, {0.17, 0, 0.75}, 2 * kLinkLength, kHandLength, 0.14};
  return arm;
}

std::vector<Mover> MakeArmLinks() {
  const auto half_opening = static_cast<float>(SimulatedArm().max_opening / 2);
  std::vector<Mover> links;
  for (const MotionKey& key : LinkPoses({SimulatedArm().rest}, 0)) {
    Prop link("robot");
    if (links.size() < 2) {
      link.Rod(Vector3f::Zero(), {kLinkLength, 0, 0}, 0.02F, Grey(0.7F));
    } else if (links.size() == 2) {
      link.Box({0, -half_opening, -0.02F}, {kHandLength - kFingerLength / 2, half_opening, 0.02F},
               Grey(0.05F));
    } else {
      const Vector3f corner(kFingerLength / 2, kFingerThickness / 2, 0.012F);
      link.Box(-corner, corner, Metal());
    }
    Mover& mover = links.emplace_back();
    mover.model = std::make_shared<Model>(Model{std::move(link.meshes), {}, {}});
    mover.keys = {key};
  }
  return links;
}

std::array<MotionKey, kArmLinks> LinkPoses(const ArmState& state, double seconds) {
  const Vector3f shoulder = SimulatedArm().shoulder.cast<float>();
  const Vector3f place = state.place.cast<float>();
  const Vector3f way = place - shoulder;
  const Quaternionf turret = Turn(AngleOf(way.head<2>()));
  const Vector2f to_wrist(way.head<2>().norm() - kHandLength, way.z());
  const float bend = std::acos(std::min(to_wrist.norm() / (2 * kLinkLength), 1.F));
  const auto raised = [&](float angle) { return turret * Turn(-angle, Vector3f::UnitY()); };
  const Quaternionf upper = raised(AngleOf(to_wrist) + bend);
  const Vector3f aside =
      turret * Vector3f(0, (static_cast<float>(state.opening) + kFingerThickness) / 2, 0);
  return {
      {{seconds, shoulder, upper},
       {seconds, shoulder + upper * Vector3f(kLinkLength, 0, 0), raised(AngleOf(to_wrist) - bend)},
       {seconds, place - turret * Vector3f(kHandLength, 0, 0), turret},
       {seconds, place + aside, turret},
       {seconds, place - aside, turret}}};
}

}  // namespace stillmap::sim
