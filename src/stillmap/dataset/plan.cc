#include "stillmap/dataset/plan.h"

#include <fmt/core.h>

#include <climits>

#include "stillmap/core/error.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::dataset {

sim::Scenario Plan::ScenarioOf(int world) const {
  sim::Scenario own = scenario;
  own.seed = static_cast<int>(sim::Random(scenario.seed, "world", world).Bits() & INT_MAX);
  if (const std::vector<std::string>& kinds = scenario.dataset.worlds; !kinds.empty()) {
    own.world.kind = static_cast<sim::WorldKind>(
        std::ranges::find(sim::kWorldKindNames, kinds[world % kinds.size()]) -
        sim::kWorldKindNames.begin());
  }
  return own;
}

std::filesystem::path Plan::RecordOf(int world) const {
  return folder / "worlds" / fmt::format("{:06}.json", world);
}

void Claim(const Plan& plan) {
  if (!sim::MainCamera(plan.scenario)) {
    throw InputError("the scenario has no camera, which gives the images their size.");
  }
  sim::ClaimFolder(plan.folder, "scenario.yaml",
                   fmt::format("{}# For a data set of {} images.\n", FormatScenario(plan.scenario),
                               plan.images));
}

}  // namespace stillmap::dataset
