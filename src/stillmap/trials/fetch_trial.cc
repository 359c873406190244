#include "stillmap/trials/fetch_trial.h"

#include "stillmap/core/class_uses.h"
#include "stillmap/core/error.h"
#include "stillmap/trials/conduct.h"
#include "stillmap/trials/noisy_robot.h"
#include "stillmap/trials/robot_description.h"

namespace stillmap::trials {
namespace {

constexpr float kDeliveredMetres = 0.5F;
constexpr float kSameItemMetres = 0.3F;

std::vector<const sim::Mover*> ItemsOf(const sim::Experiment& experiment) {
  std::vector<const sim::Mover*> items;
  for (const sim::Mover& mover : experiment.scene.movers) {
    if (sim::IsItem(experiment.scenario, mover)) items.push_back(&mover);
  }
  return items;
}

Eigen::Vector3f InWorld(const sim::Experiment& experiment, const Eigen::Vector3d& in_map) {
  return (sim::WorldFromBody(experiment.logs[0].At(0).position) * in_map).cast<float>();
}

void TakeAway(const ListedObject& thing, sim::Simulation& simulation) {
  const Eigen::Vector3f place = InWorld(simulation.experiment(), thing.position);
  for (const sim::Mover* item : ItemsOf(simulation.experiment())) {
    if ((item->keys[0].position - place).norm() < kSameItemMetres) {
      simulation.Remove(item->identity.id);
    }
  }
}

void JudgeItems(FetchTrial& delivery) {
  const Eigen::Vector3f start = InWorld(delivery.experiment, Eigen::Vector3d::Zero());
  for (const sim::Mover* item : ItemsOf(delivery.experiment)) {
    const sim::MotionKey& last = item->keys.back();
    if (!sim::IsUpright(last)) {
      ++delivery.knocked_over;
    } else if ((last.position - start).norm() < kDeliveredMetres && last.position.z() < 0.1F) {
      delivery.delivered = item->identity.class_name;
    }
  }
}

}  // namespace

FetchTrial Deliver(sim::Scenario scenario, const std::filesystem::path& assets,
                   const FetchTrialOptions& options,
                   const std::function<bool(const robot::Errand&)>& goes_on) {
  sim::RobotSpec& spec = scenario.robots.front();
  const robot::Description description = EnlistOnGround(spec, std::nullopt);
  WithOrigin(spec.origin, [&] {
    if (!spec.has_arm) throw InputError(spec.name + " has no arm. Give it `arm: on`.");
  });
  robot::ErrandOptions settings{.name = options.name, .use_thread = options.use_thread};
  if (options.make_segmenter) {
    settings.segmenter = options.make_segmenter(description.camera_unit.camera);
  }
  FetchTrial delivery{std::make_unique<sim::Simulation>(scenario, assets)};
  sim::Simulation& simulation = *delivery.simulation;
  std::vector<std::string> warnings;
  settings.classes = ChooseUses(
      {.maps_objects = true, .needs_masks = false}, "the segmenter",
      settings.segmenter ? settings.segmenter->class_names() : simulation.GiveTrueDetections(),
      warnings);
  delivery.errand =
      std::make_unique<robot::Errand>(description, simulation.arm(spec.name), std::move(settings));
  robot::Errand& errand = *delivery.errand;
  NoisyRobot robot(simulation.robot(spec.name), spec, scenario.seed);

  bool is_to_be_taken = options.takes_it_away;
  while (errand.seconds() < scenario.duration &&
         errand.outcome() == robot::Errand::Outcome::kRunning) {
    errand.Step(robot);
    if (errand.fetcher() != nullptr && std::exchange(is_to_be_taken, false)) {
      TakeAway(errand.fetcher()->thing(), simulation);
    }
    if (!goes_on(errand)) break;
  }
  delivery.slam = errand.Finish(robot);
  delivery.experiment = std::move(simulation).Finish();
  delivery.conduct = ConductOf(delivery.experiment, 0);
  delivery.track = TrackScoreOf(delivery.experiment, 0, description, delivery.slam);
  JudgeItems(delivery);
  return delivery;
}

}  // namespace stillmap::trials
