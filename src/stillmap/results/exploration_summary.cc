#include <numeric>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/results/exploration_log.h"

namespace stillmap::results {
namespace {

Json Ratio(double amount, double distance) {
  return distance > 0 ? Json(amount / distance) : Json();
}

Json Timings(const std::vector<double>& seconds) {
  if (seconds.empty()) return {};
  return {
      {"count", seconds.size()},
      {"mean", std::reduce(seconds.begin(), seconds.end()) / static_cast<double>(seconds.size())},
      {"p99", Quantile(seconds, 0.99)},
      {"max", std::ranges::max(seconds)}};
}

Json ScoresOf(const ExplorationScore& score, std::span<const robot::Milestone> milestones) {
  Json json = {{"coverage", score.coverage}, {"reachable_area", score.reachable_area}};
  for (const int percent : {90, 95}) {
    const std::optional<std::size_t> at = score.MilestoneAt(percent / 100.0);
    const std::string share = std::to_string(percent) + "_percent";
    json["distance_to_" + share] = at ? Json(score.standings[*at].distance) : Json();
    json["seconds_to_" + share] = at ? Json(milestones[*at].seconds) : Json();
    json["entropy_at_" + share] = at ? Json(milestones[*at].knowledge.entropy) : Json();
  }
  const auto& [recalls, stray_cells, movers_left, volume] = score.map;
  json.update(
      {{"volume_coverage", volume ? Json(*volume) : Json()},
       {"balanced_accuracy", score.map.BalancedAccuracy()},
       {"recall", {{"unknown", recalls[0]}, {"free", recalls[1]}, {"occupied", recalls[2]}}},
       {"stray_cells", stray_cells},
       {"movers_left", movers_left},
       {"wheel_rotation_per_metre", Ratio(score.conduct.wheel_radians, score.conduct.distance)}});
  json.update(DrivingScoresOf(score.conduct, score.track));
  // A real robot has its own.
  json.erase("distance");
  return json;
}

Json ConfigurationOf(const robot::Exploration& exploration) {
  const robot::ExplorationMethod& method = exploration.explorer().method();
  const robot::Body& body = exploration.description().body;
  Json levels = Json::array();
  if (method.levels.plans_headings) levels.push_back(1);
  if (method.levels.refines_headings) levels.push_back(2);
  if (method.levels.keeps_features) levels.push_back(3);
  return {{"method", method.name},
          {"levels", levels},
          {"platform", NameOf(body.platform)},
          {"radius", body.radius},
          {"height", body.height},
          {"max_speed", body.max_speed},
          {"max_turn_rate", body.max_turn_rate}};
}

}  // namespace

Json DrivingScoresOf(const Conduct& conduct, const TrackScore& track) {
  return {{"distance", conduct.distance},
          {"collisions", conduct.collisions},
          {"bumps", conduct.bumps},
          {"ate_rmse", track.score ? Json(track.score->absolute.metres.rmse) : Json()},
          {"tracking_rate", track.score ? track.score->tracking_rate : 0}};
}

std::string_view ExplorationLog::Outcome() const {
  if (exploration.explorer().IsOver()) return NameOf(exploration.explorer().phase());
  return was_interrupted ? "interrupted" : "time_limit";
}

Json SummaryOf(const ExplorationLog& log, const Json& configuration) {
  const robot::Exploration& exploration = log.exploration;
  const robot::Explorer& explorer = exploration.explorer();
  const double distance =
      log.score != nullptr ? log.score->conduct.distance : exploration.distance();
  const robot::Knowledge knowledge = robot::KnowledgeIn(exploration.perception().map().Plan());
  Json json = {{"version", STILLMAP_VERSION},
               {"outcome", log.Outcome()},
               {"fault", explorer.fault().empty() ? Json() : Json(explorer.fault())},
               {"seconds", exploration.seconds()},
               {"distance", distance},
               {"area", knowledge.area},
               {"entropy", knowledge.entropy}};
  const Json scores =
      ScoresOf(log.score != nullptr ? *log.score : ExplorationScore(), exploration.milestones());
  for (const auto& [key, value] : scores.items()) json[key] = log.score != nullptr ? value : Json();

  const int loops = log.slam.Count(Closure::Kind::kLoop);
  const robot::Explorer::Tally& tally = explorer.tally();
  json.update({{"frames", log.slam.frames.size()},
               {"tracked", log.slam.trajectory.poses.size()},
               {"keyframes", log.slam.keyframes},
               {"loops", loops},
               {"loops_per_metre", Ratio(loops, distance)},
               {"maps", log.slam.maps},
               {"tours", tally.tours},
               {"dropped_goals", tally.dropped_goals},
               {"recoveries", tally.recoveries},
               {"control_cpu_seconds", Timings(tally.control_cpu_seconds)},
               {"replan_cpu_seconds", Timings(tally.replan_cpu_seconds)},
               {"perception_cpu_seconds", exploration.perception_cpu_seconds()},
               {"cpu_seconds", ProcessCpuSeconds()},
               {"peak_memory_mb", PeakMemoryMegabytes()},
               {"configuration", configuration}});
  json["configuration"].update(ConfigurationOf(exploration));
  return json;
}

}  // namespace stillmap::results
