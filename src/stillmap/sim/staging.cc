#include "stillmap/sim/staging.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/robot_body.h"
#include "stillmap/sim/movers/population.h"
#include "stillmap/sim/robots/arm_linkage.h"
#include "stillmap/sim/robots/fleet.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/world/make_world.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

void AddRobotBodies(Experiment& experiment) {
  Scene& scene = experiment.scene;
  for (const RobotSpec& robot : experiment.scenario.robots) {
    const auto is_its_body = [&](const Mover& mover) {
      return mover.anchor == Anchor::kRobotBody && mover.robot == robot.name;
    };
    if (std::ranges::any_of(scene.movers, is_its_body)) continue;
    Mover& body = scene.movers.emplace_back();
    body.identity = {scene.NewId(), "robot", {}};
    body.model = std::make_shared<Model>(MakeRobotBody(robot.kind));
    body.keys.emplace_back();
    body.anchor = Anchor::kRobotBody;
    body.robot = robot.name;
    if (!robot.has_arm) continue;
    for (Mover& link : MakeArmLinks()) {
      link.identity = {scene.NewId(), "robot", {}};
      link.anchor = Anchor::kRobotBody;
      link.robot = robot.name;
      scene.movers.push_back(std::move(link));
    }
  }
}

// Adds whatever of its scenario the experiment lacks.
void Complete(Experiment& experiment, ReplayControl control, const fs::path& assets) {
  const World& world = experiment.scene.world;
  ModelLibrary library(assets);
  VoxelGrid grid(world);
  grid.FloodInterior(world.free_point);
  AddObjects(experiment, grid, library);
  const Backdrop backdrop(world);
  Fleet(experiment, grid, backdrop).RunUntil(experiment.scenario.duration + kOverrunSeconds);
  AddRobotBodies(experiment);
  AddMovers(experiment, grid, backdrop, library);
  if (control == ReplayControl::kTeleport) return;
  // Only now is everything there that the robots could run into.
  Fleet(experiment, grid, backdrop, control)
      .RunUntil(experiment.scenario.duration + kOverrunSeconds);
}

// What stays still cannot be lifted, so these become movers.
void LoosenLiftables(Scene& scene) {
  const auto is_liftable = [](const Object& object) { return IsLiftable(object.identity); };
  for (Object& object : scene.world.objects) {
    if (!is_liftable(object)) continue;
    const Vector3f foot = object.world_from_object.translation();
    const Quaternionf turn(object.world_from_object.rotation());
    for (Mesh& mesh : object.meshes) Move(mesh, Placed(foot, turn).inverse());
    Mover& item = scene.movers.emplace_back();
    item.identity = object.identity;
    item.model = std::make_shared<Model>(Model{std::move(object.meshes), {}, {}});
    item.keys = {{0, foot, turn}};
  }
  std::erase_if(scene.world.objects, is_liftable);
}

// Parts of scenarios are compared as they are written.
template <typename Fill>
std::string TextOf(const Fill& fill) {
  Scenario scenario;
  scenario.robots.emplace_back().name = "none";
  fill(scenario);
  return FormatScenario(std::move(scenario));
}

std::string TextOf(const WorldSpec& world) {
  return TextOf([&](Scenario& scenario) { scenario.world = world; });
}

std::string TextOf(const GroupSpec& group) {
  return TextOf([&](Scenario& scenario) { scenario.groups = {group}; });
}

std::string MotionTextOf(const RobotSpec& robot) {
  return TextOf([&](Scenario& scenario) { scenario.robots.emplace_back(robot).sensors.clear(); });
}

void CheckRepeatable(const Scenario& stored, const Scenario& changed) {
  const auto refuse = [](std::string_view what) {
    throw InputError(
        fmt::format("a replay cannot {}. Use `stillmap sim run` for a new experiment.", what));
  };
  if (changed.seed != stored.seed) refuse("change the seed");
  if (changed.duration > stored.duration) {
    refuse(fmt::format("last longer than the {} s that were run", stored.duration));
  }
  if (TextOf(changed.world) != TextOf(stored.world)) refuse("change the world");
  for (const RobotSpec& robot : changed.robots) {
    const auto before = std::ranges::find(stored.robots, robot.name, &RobotSpec::name);
    if (before != stored.robots.end() && MotionTextOf(*before) != MotionTextOf(robot)) {
      refuse(fmt::format("change how {} moves ({})", robot.name, robot.origin));
    }
  }
}

}  // namespace

Experiment MakeExperiment(Scenario scenario, const fs::path& assets) {
  Scene scene = MakeWorld(scenario.world, scenario.seed, assets);
  Experiment experiment{std::move(scenario), std::move(scene), {}};
  Complete(experiment, ReplayControl::kTeleport, assets);
  if (std::ranges::any_of(experiment.scenario.robots, &RobotSpec::has_arm)) {
    LoosenLiftables(experiment.scene);
  }
  return experiment;
}

Experiment Restage(Experiment stored, Scenario changed, ReplayControl control,
                   const fs::path& assets) {
  CheckRepeatable(stored.scenario, changed);
  Scene& scene = stored.scene;
  for (const GroupSpec& group : stored.scenario.groups) {
    const auto after = std::ranges::find(changed.groups, group.name, &GroupSpec::name);
    if (after != changed.groups.end() && TextOf(*after) == TextOf(group)) continue;
    const auto belongs = [&](const auto& thing) { return thing.identity.group == group.name; };
    std::erase_if(scene.world.objects, belongs);
    std::erase_if(scene.movers, belongs);
    std::erase_if(scene.tallies, [&](const Tally& tally) { return tally.group == group.name; });
  }
  const auto is_gone = [&](const auto& thing) {
    return !thing.robot.empty() &&
           std::ranges::count(changed.robots, thing.robot, &RobotSpec::name) == 0;
  };
  std::erase_if(scene.movers, is_gone);
  std::erase_if(stored.logs, is_gone);
  stored.scenario = std::move(changed);
  Complete(stored, control, assets);
  return stored;
}

void Hide(const std::string& name, Scenario& scenario) {
  const auto has_name = [&](const Named& entry) { return entry.name == name; };
  if (scenario.robots.size() == 1 && has_name(scenario.robots[0])) {
    throw InputError(fmt::format("{} is the only robot, and cannot be hidden.", name));
  }
  if (std::erase_if(scenario.groups, has_name) + std::erase_if(scenario.robots, has_name) > 0) {
    return;
  }
  if (name == "movers") {
    std::erase_if(scenario.groups,
                  [](const GroupSpec& group) { return group.kind != GroupKind::kObjects; });
    scenario.robots.resize(1);
    return;
  }
  std::vector<std::string> names = {"movers"};
  for (const GroupSpec& group : scenario.groups) names.push_back(group.name);
  for (const RobotSpec& robot : scenario.robots) names.push_back(robot.name);
  throw InputError(
      fmt::format("there is no \"{}\" to hide. There are: {}.", name, fmt::join(names, ", ")));
}

}  // namespace stillmap::sim
