#include "stillmap/suite/results.h"

#include <numeric>
#include <set>

#include "stillmap/suite/metrics.h"

namespace stillmap::suite {
namespace {

Json RunOf(const Job& job, const Outcome& outcome) {
  Json run = job.labels;
  const Json result = outcome.result.is_object()
                          ? outcome.result
                          : Json{{"status", "not_run"}, {"message", outcome.error}};
  for (const char* key : {"status", "message", "machine", "threads", "align", "frames"}) {
    run[key] = result.value(key, Json());
  }
  for (const Metric& metric : kMetrics) run[metric.key] = result.value(metric.key, Json());
  return run;
}

// In the order of their first members.
std::vector<std::vector<const Json*>> GroupedBy(const Json& rows, const Names& keys) {
  std::vector<std::vector<const Json*>> groups;
  std::map<Names, std::size_t> places;
  for (const Json& row : rows) {
    Names labels;
    for (const std::string& key : keys) labels.push_back(row.at(key));
    const auto [place, is_new] = places.emplace(labels, groups.size());
    if (is_new) groups.emplace_back();
    groups[place->second].push_back(&row);
  }
  return groups;
}

// The `mean`, the sample's `deviation`, `median`, `min` and `max`. Null without values.
Json StatisticsOf(std::vector<double> values) {
  if (values.empty()) return {};
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  // From the least, so that runs which repeat exactly have no deviation by rounding.
  double excess = 0;
  for (const double value : values) excess += value - values.front();
  const double mean = values.front() + excess / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {{"mean", mean},
          {"deviation", count > 1 ? Json(std::sqrt(squares / (count - 1))) : Json()},
          {"median", std::midpoint(values[(values.size() - 1) / 2], values[values.size() / 2])},
          {"min", values.front()},
          {"max", values.back()}};
}

// `value_of` gives a member's figure for a key, or null.
template <typename ValueOf>
Json Summarised(const std::vector<const Json*>& members, const Names& keys, const Json& counts,
                const ValueOf& value_of) {
  Json summary;
  for (const std::string& key : keys) summary[key] = members[0]->at(key);
  summary.update(counts);
  for (const Metric& metric : kMetrics) {
    std::vector<double> values;
    for (const Json* member : members) {
      if (const Json value = value_of(*member, metric.key); value.is_number()) {
        values.push_back(value);
      }
    }
    summary[metric.key] = StatisticsOf(std::move(values));
  }
  // As GRADE has it, the ratio of the means and not the mean of the ratios.
  if (!summary["atr"].is_null() && !summary["tracking_rate"].is_null()) {
    summary["atr"]["mean"] =
        summary["ate_rmse"]["mean"].get<double>() / summary["tracking_rate"]["mean"].get<double>();
  }
  return summary;
}

Json GroupsOf(const Json& runs) {
  const Names keys = {"recording", "condition", "method"};
  Json groups = Json::array();
  for (std::vector<const Json*> members : GroupedBy(runs, keys)) {
    std::erase_if(members, [](const Json* run) { return run->at("status") == "not_run"; });
    if (members.empty()) continue;
    const auto failures =
        std::ranges::count_if(members, [](const Json* run) { return run->at("status") != "ok"; });
    groups.push_back(Summarised(members, keys, {{"runs", members.size()}, {"failures", failures}},
                                [](const Json& run, const char* key) {
                                  return run.at("status") == "ok" ? run.at(key) : Json();
                                }));
  }
  return groups;
}

// Each recording counts once, however many runs it had.
Json OverallOf(const Json& groups) {
  const Names keys = {"condition", "method"};
  Json overall = Json::array();
  for (const std::vector<const Json*>& members : GroupedBy(groups, keys)) {
    Json counts = {{"recordings", members.size()}};
    for (const char* key : {"runs", "failures"}) {
      int total = 0;
      for (const Json* group : members) total += group->at(key).get<int>();
      counts[key] = total;
    }
    overall.push_back(Summarised(members, keys, counts, [](const Json& group, const char* key) {
      return group.at(key).is_null() ? Json() : group.at(key).at("mean");
    }));
  }
  return overall;
}

}  // namespace

Json CollectResults(const Suite& suite, const std::vector<Job>& jobs,
                    const std::vector<Outcome>& outcomes) {
  Json runs = Json::array();
  Json recordings = Json::array();
  std::set<std::string> machines;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (jobs[i].labels.is_null()) {
      recordings.push_back({{"folder", jobs[i].title},
                            {"status", outcomes[i].result.is_null() ? "not_made" : "ok"},
                            {"message", outcomes[i].error}});
      continue;
    }
    runs.push_back(RunOf(jobs[i], outcomes[i]));
    if (const Json& machine = runs.back().at("machine"); machine.is_string()) {
      machines.insert(machine.get<std::string>());
    }
  }
  const Json groups = GroupsOf(runs);
  return {{"version", Suite::kVersion},
          {"stillmap", STILLMAP_VERSION},
          {"suite", suite.file.filename().string()},
          {"machines", machines},
          {"overall", OverallOf(groups)},
          {"groups", groups},
          {"runs", runs},
          {"recordings", recordings}};
}

}  // namespace stillmap::suite
