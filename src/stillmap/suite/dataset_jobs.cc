#include "stillmap/suite/dataset_jobs.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/dataset/world_export.h"
#include "stillmap/sim/scenario/scenario_file.h"

namespace stillmap::suite {

bool ExportWorlds(const dataset::Plan& plan, WorkerPool& workers, const ShouldStop& should_stop,
                  const std::function<void(std::size_t)>& report) {
  const auto images_of = [&](int world) {
    return plan.FirstImageOf(world + 1) - plan.FirstImageOf(world);
  };
  Json order = {{"stillmap", STILLMAP_VERSION},
                {"kind", "world"},
                {"results", absolute(plan.folder).string()},
                {"directory", absolute(plan.assets / ".").string()},
                {"scenario", FormatScenario(plan.scenario)},
                {"images", plan.images}};
  if (Json::parse(LineOf(order)) != order) throw InputError("a path or a name is not valid UTF-8.");
  std::size_t done = 0;
  for (int next = 0, given = 0; (next < plan.worlds() || given > 0) && !should_stop();) {
    for (; next < plan.worlds() && workers.HasRoom(); ++next) {
      if (exists(plan.RecordOf(next))) {
        done += images_of(next);
        continue;
      }
      order["world"] = next;
      workers.Submit(next, order);
      ++given;
    }
    const std::optional<WorkerPool::Answer> answer = given > 0 ? workers.Poll() : std::nullopt;
    if (!answer || should_stop()) continue;
    if (answer->content.contains("error")) {
      throw InputError(answer->content["error"].get<std::string>());
    }
    --given;
    report(done += images_of(static_cast<int>(answer->id)));
  }
  return std::cmp_equal(done, plan.images);
}

void ExportOrderedWorld(const Json& order, const ShouldStop& should_stop) {
  dataset::Plan plan{{}, order.at("images"), order.at("results").get<std::string>(), {}};
  sim::ApplyScenarioText(order.at("scenario"), (plan.folder / "scenario.yaml").string(),
                         plan.assets, plan.scenario);
  if (!ExportWorld(plan, order.at("world"), should_stop)) throw Stopped();
}

}  // namespace stillmap::suite
