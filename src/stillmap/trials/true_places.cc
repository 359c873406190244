#include "stillmap/trials/true_places.h"

#include <numbers>

#include "stillmap/core/error.h"
#include "stillmap/places/skeleton/place_layout.h"
#include "stillmap/sim/staging.h"
#include "stillmap/sim/world/floor_plan.h"
#include "stillmap/trials/place_images.h"

namespace stillmap::trials {
namespace {

constexpr int kViewsOfAPlace = 4;
constexpr float kSurveyVoxelMetres = 0.2F;
constexpr float kSurveyRadiusMetres = 0.35F;
// The robot is held for each view, so that its time need not be exact.
constexpr int kStepsOfAView = 3;

sim::Scenario Emptied(sim::Scenario scenario) {
  const sim::SensorIndex index = RequireCamera(scenario);
  sim::RobotSpec robot = scenario.robots[index.robot];
  sim::SensorSpec camera = robot.sensors[index.sensor];
  camera.camera = {camera.camera.size, camera.camera.intrinsics};
  robot.sensors = {camera};
  robot.drive.mode = sim::DriveMode::kHold;
  robot.has_arm = false;
  scenario.robots = {robot};
  sim::Hide("movers", scenario);
  scenario.duration = 1;
  scenario.coverage = {};
  scenario.look = {.materials = scenario.look.materials, .variant = scenario.look.variant};
  return scenario;
}

// A ground robot's is one layer at the height of its camera.
places::FreeSpace FreeSpaceOf(const sim::World& world, std::optional<float> camera_height) {
  sim::VoxelGrid grid(world);
  grid.FloodInterior(world.free_point);
  const int fine =
      std::max(static_cast<int>(std::lround(kSurveyVoxelMetres / grid.voxel_size())), 1);
  Eigen::Array3i size = (grid.bounds().sizes().array() + 1) / fine;
  Eigen::Vector3f first =
      grid.CentreOf(grid.bounds().min()).array() + grid.voxel_size() * (fine - 1) / 2;
  if (camera_height) {
    size.z() = 1;
    first.z() = *camera_height;
  }
  const auto is_open = [&](const Eigen::Vector3i& voxel) {
    if (!camera_height) return (grid[voxel] & sim::VoxelGrid::kInterior) != 0;
    return grid.HasFloor(voxel.head<2>()) &&
           grid.FlagsBetween(voxel.head<2>(), sim::FloorPlan::kStepHeight,
                             std::max(*camera_height, kSurveyVoxelMetres)) ==
               sim::VoxelGrid::kInterior;
  };
  std::vector<bool> is_free(size.prod(), true);
  const Eigen::Array3i fine_size(fine * size.x(), fine * size.y(),
                                 camera_height ? 1 : fine * size.z());
  for (int z = 0; z < fine_size.z(); ++z) {
    for (int y = 0; y < fine_size.y(); ++y) {
      for (int x = 0; x < fine_size.x(); ++x) {
        if (is_open(grid.bounds().min() + Eigen::Vector3i(x, y, z))) continue;
        is_free[(z / fine * size.y() + y / fine) * size.x() + x / fine] = false;
      }
    }
  }
  return {first, grid.voxel_size() * fine, size, is_free};
}

}  // namespace

places::Traversal SurveyOf(sim::Scenario scenario, const std::filesystem::path& assets,
                           float spacing_metres) {
  sim::Experiment experiment = sim::MakeExperiment(Emptied(std::move(scenario)), assets);
  const sim::RobotSpec& robot = experiment.scenario.robots[0];
  const bool flies =
      robot.kind == sim::RobotKind::kDrone || robot.kind == sim::RobotKind::kLevelDrone;
  const auto height = static_cast<float>(robot.sensors[0].position[2]);
  places::Traversal traversal{
      PlacesIn(FreeSpaceOf(experiment.scene.world, flies ? std::nullopt : std::optional(height)),
               kSurveyRadiusMetres, spacing_metres)};
  if (traversal.places.empty()) throw InputError("the world has no room for the robot.");

  std::vector<sim::LogEntry>& steps = experiment.logs[0].steps;
  steps.resize(sim::kWarmUpSteps);
  for (int view = 0; view < kViewsOfAPlace * std::ssize(traversal.places); ++view) {
    const int place = traversal.places_of_views.emplace_back(view / kViewsOfAPlace);
    sim::LogEntry entry;
    entry.state.position.head<3>() =
        traversal.places[place].position.value_or(Eigen::Vector3f::Zero()).cast<double>();
    entry.state.position[kZ] -= height;
    entry.state.position[kYaw] = view % kViewsOfAPlace * 2 * std::numbers::pi / kViewsOfAPlace;
    steps.insert(steps.end(), kStepsOfAView, entry);
  }
  const auto studio = std::make_shared<PlaceImages>(std::move(experiment));
  traversal.world = studio->WorldDigest();
  traversal.show = [studio](std::span<const std::size_t> views, const auto& visit) {
    for (const std::size_t view : views) {
      const double seconds = sim::SecondsOfStep(sim::kWarmUpSteps + kStepsOfAView * view + 1);
      visit(view, studio->SnapshotAt(FromSeconds(seconds)));
    }
  };
  return traversal;
}

}  // namespace stillmap::trials
