#include "stillmap/app/behaviours/fetch_command.h"

#include <fmt/format.h>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/results/exploration_log.h"
#include "stillmap/trials/fetch_trial.h"

namespace stillmap {
namespace {

using Outcome = robot::Errand::Outcome;

trials::FetchTrial RunDelivery(const FetchArguments& arguments, const Staged& staged,
                               std::optional<ResultFolder>& results) {
  trials::FetchTrialOptions options{.name = arguments.name,
                                    .takes_it_away = arguments.takes_it_away,
                                    .use_thread = arguments.threads > 1};
  if (!arguments.segmenter.empty()) {
    options.make_segmenter = [&](const Camera& camera) {
      return std::make_shared<YoloSegmenter>(arguments.segmenter, camera.width(), camera.height());
    };
  }
  std::optional<Progress> progress;
  return trials::Deliver(staged.scenario, staged.assets, options, [&](const robot::Errand& errand) {
    if (!progress) {
      results.emplace(arguments.output, results::MappingFileNames(true), FileNames(), Note);
      CatchInterruptions();
      if (arguments.segmenter.empty()) {
        Announce("Without --segmenter, the robot is given the true masks.");
      }
      progress.emplace(0);
    }
    progress->Say(fmt::format("{:.0f} s: {}", errand.seconds(), errand.events().back().action));
    return !WasInterrupted();
  });
}

std::string_view WordFor(Outcome outcome) {
  if (outcome == Outcome::kRunning) return WasInterrupted() ? "interrupted" : "time_limit";
  if (outcome == Outcome::kUnknownName) return "unknown_name";
  return outcome == Outcome::kDelivered ? "delivered" : "aborted";
}

Json SummaryOf(const FetchArguments& arguments, const trials::FetchTrial& delivery) {
  const robot::Errand& errand = *delivery.errand;
  const robot::Fetcher* const fetcher = errand.fetcher();
  Json actions = Json::array();
  for (const auto& [seconds, action, position] : errand.events()) {
    actions.push_back(
        {{"seconds", seconds}, {"action", action}, {"position", {position.x(), position.y()}}});
  }
  Json json = {{"version", STILLMAP_VERSION},
               {"outcome", WordFor(errand.outcome())},
               {"fault", errand.outcome() == Outcome::kAborted ? Json(errand.fault()) : Json()},
               {"object", fetcher != nullptr ? Json(fetcher->thing().name) : Json()},
               {"attempts", fetcher != nullptr ? fetcher->attempts() : 0},
               {"seconds", errand.seconds()},
               {"true_masks", arguments.segmenter.empty()},
               {"delivered", delivery.delivered ? Json(*delivery.delivered) : Json()},
               {"knocked_over", delivery.knocked_over}};
  json.update(results::DrivingScoresOf(delivery.conduct, delivery.track));
  json["actions"] = actions;
  json["configuration"] = {
      {"name", arguments.name},
      {"scenario", arguments.scenario},
      {"seed", delivery.experiment.scenario.seed},
      {"segmenter", arguments.segmenter.empty() ? Json() : Json(arguments.segmenter)},
      {"take_away", arguments.takes_it_away},
      {"threads", arguments.threads}};
  return json;
}

[[noreturn]] void RefuseName(const std::string& name, std::span<const ListedObject> objects) {
  std::vector<std::string> names(objects.size());
  std::ranges::transform(objects, names.begin(), &ListedObject::name);
  throw InputError(
      fmt::format("no object is named \"{}\", or is of that class. The robot has mapped {}.",
                  Printable(name, kMaxNameBytes),
                  names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "))));
}

}  // namespace

bool Fetch(const FetchArguments& arguments) {
  std::optional<ResultFolder> results;
  const trials::FetchTrial delivery = RunDelivery(
      arguments, Stage(arguments.scenario, arguments.staging, arguments.output), results);
  if (!results) {
    throw InputError("the scenario ends before the robot's first step. See --duration.");
  }
  const robot::Errand& errand = *delivery.errand;
  const std::filesystem::path folder = results->draft();
  WriteStaged(folder, delivery.experiment, delivery.slam, delivery.track);
  results::WriteMaps(folder, errand.description(), errand.perception());
  WriteFileAtomically(folder / "objects.yaml", FormatObjects(errand.objects()));
  const Json summary = SummaryOf(arguments, delivery);
  results::WriteSummary(folder, summary);
  results->Finish(errand.outcome() == Outcome::kDelivered);
  if (errand.outcome() == Outcome::kUnknownName) RefuseName(arguments.name, errand.objects());

  if (arguments.json) {
    fmt::print("{}", FormatJson(summary));
  } else {
    fmt::print("Robot           {}{}, after {:.1f} m in {:.0f} s\n", WordFor(errand.outcome()),
               errand.outcome() == Outcome::kDelivered ? " " + errand.fetcher()->thing().name : "",
               delivery.conduct.distance, errand.seconds());
    fmt::print("In truth        {} stands at the start; {} things were knocked over\n",
               delivery.delivered ? "a " + *delivery.delivered : "nothing", delivery.knocked_over);
    PrintCollisions(delivery.conduct);
  }
  if (errand.outcome() == Outcome::kAborted) Announce("error: aborted: " + errand.fault());
  if (errand.outcome() == Outcome::kRunning) {
    Announce(WasInterrupted() ? "Interrupted; the results so far were written."
                              : "error: the time was up. See --duration.");
  }
  return errand.outcome() == Outcome::kDelivered;
}

}  // namespace stillmap
