#include "stillmap/app/dataset_command.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/error.h"
#include "stillmap/dataset/assembly.h"
#include "stillmap/labels/coco.h"
#include "stillmap/labels/label_files.h"
#include "stillmap/sim/record/jobs.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/suite/dataset_jobs.h"

namespace stillmap {
namespace {

// Jobs read the folder's copy of the scenario, whose lines are not the user's.
std::string NamingTheOriginal(const std::string& message, const std::string& scenario) {
  const std::size_t rest = message.find(": ", message.find("/scenario.yaml, line "));
  return rest == std::string::npos ? message : scenario + message.substr(rest);
}

bool Render(const dataset::Plan& plan, const DatasetArguments& arguments) try {
  CatchInterruptions();
  Progress progress(plan.images);
  suite::WorkerPool workers(arguments.scheduler,
                            sim::AffordableThreads(plan.scenario, arguments.threads));
  return ExportWorlds(plan, workers, WasInterrupted,
                      [&](std::size_t done) { progress.Show(done); });
} catch (const InputError& error) {
  // So that a mended scenario can have the folder.
  if (!exists(plan.folder / "images")) remove(plan.folder / "scenario.yaml");
  throw InputError(NamingTheOriginal(error.what(), arguments.scenario));
}

}  // namespace

bool MakeDataset(const DatasetArguments& arguments) {
  using std::filesystem::path;
  const path assets =
      arguments.assets.empty() ? path(arguments.scenario).parent_path() : path(arguments.assets);
  dataset::Plan plan{sim::LoadScenario(arguments.scenario, assets), arguments.images,
                     arguments.output, assets};
  plan.scenario.seed = arguments.seed.value_or(plan.scenario.seed);
  Claim(plan);
  if (!Render(plan, arguments)) {
    Announce("Interrupted. The same command resumes where this one stopped.");
    return false;
  }
  Json json;
  std::string text;
  for (const auto& [name, worlds, images, crops, labels] : Assemble(plan)) {
    json[name] = {{"worlds", worlds}, {"images", images}, {"crops", crops}, {"labels", labels}};
    text +=
        fmt::format("{:<16}{} images of {} worlds, with {} labels\n", name, images, worlds, labels);
    if (labels == 0) Warn(fmt::format("\"{}\" has no labels.", name));
  }
  fmt::print("{}", arguments.json ? FormatJson(json)
                                  : fmt::format("{}Check by eye    {}\n", text,
                                                (plan.folder / "contact_sheet.jpg").string()));
  return true;
}

void PrintCheckedLabels(const std::string& path, const std::string& split) {
  labels::LabelSet set = labels::ReadLabelSet(path, split, labels::ImageUse::kChecked);
  for (labels::Photo& photo : set.photos) photo.file = absolute(set.images / photo.file);
  fmt::print("{}", FormatCoco(set, path));
}

}  // namespace stillmap
