#include "stillmap/suite/trial.h"

#include <fmt/core.h>

#include <fstream>
#include <random>
#include <thread>

#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/suite/preparation.h"
#include "stillmap/suite/records.h"
#include "stillmap/suite/scoring.h"
#include "stillmap/suite/words.h"

namespace stillmap::suite {
namespace {

namespace fs = std::filesystem;

std::string DescribeMachine() {
  std::ifstream processors("/proc/cpuinfo");
  std::string model = "an unnamed processor";
  for (std::string line; std::getline(processors, line);) {
    if (line.starts_with("model name")) {
      model = line.substr(std::min(line.find(':') + 2, line.size()));
    }
  }
  return fmt::format("{} cores of {}", std::thread::hardware_concurrency(), model);
}

// Each attempt has a folder of its own, so that what is left of an earlier one cannot write to it.
fs::path BeginAttempt(const fs::path& folder) {
  const std::string prefix = fmt::format(".{}.", folder.filename().string());
  PrepareOutputFolder(folder.parent_path());
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.parent_path())) {
    std::error_code still_in_use;
    if (entry.path().filename().string().starts_with(prefix)) fs::remove_all(entry, still_in_use);
  }
  fs::path attempt = folder.parent_path() / fmt::format("{}{:08x}", prefix, std::random_device()());
  PrepareOutputFolder(attempt / "output");
  return attempt;
}

std::vector<std::string> Filled(std::vector<std::string> words, const Json& order,
                                const fs::path& output) {
  const std::map<std::string, std::string> values = {
      {"recording", order.at("recording")},
      {"output", output},
      {"trajectory", output / order.at("trajectory").get<std::string>()},
      {"repeat", order.at("repeat").dump()},
      {"threads", std::to_string(ThreadsFor(order))}};
  for (std::string& word : words) word = WithPlaceholders(word, values);
  return words;
}

std::vector<std::string> CommandOf(const Json& order, const fs::path& output) {
  if (!order.at("command").empty()) return Filled(order.at("command"), order, output);
  Flags flags = order.at("flags");
  flags.emplace("threads", fmt::format("--threads={}", ThreadsFor(order)));
  std::vector<std::string> words = {OwnProgram(), "run", order.at("recording"), "-o", output};
  for (const auto& [name, word] : flags) {
    if (!word.empty()) words.push_back(word);
  }
  return words;
}

// Null if there is none, or if it has no figure for this recording.
Json MeasureYardstick(const Json& order, const fs::path& attempt, const ShouldStop& should_stop) {
  if (order.at("yardstick").empty()) return {};
  const fs::path log = attempt / "yardstick.txt";
  const Ending ending = Supervise(Filled(order.at("yardstick"), order, attempt / "output"), log,
                                  order.at("timeout"), should_stop);
  const double milliseconds = std::strtod(LastLineOf(log).c_str(), nullptr);
  return ending.IsClean() && milliseconds > 0 ? Json(milliseconds) : Json();
}

// What only the method can know, from a summary.json like that of `stillmap run`.
void AddOwnAccount(Json summary, Json& result) {
  for (const char* key : {"first_pose_seconds", "latency_median_seconds", "latency_p99_seconds"}) {
    if (summary[key].is_number()) result[key] = summary[key];
  }
  const auto number = [&](const char* key) {
    return summary[key].is_number() ? summary[key].get<double>() : std::nan("");
  };
  const double milliseconds =
      1000 * (number("cpu_seconds") - number("decode_cpu_seconds")) / number("frames");
  if (!std::isfinite(milliseconds)) return;
  result["tracking_cpu_ms"] = milliseconds;
  if (const Json yardstick = result["yardstick_ms"]; yardstick.is_number()) {
    result["yardsticks"] = milliseconds / yardstick.get<double>();
  }
}

// Another build, or other flags, cannot make the earlier run's track or map again.
bool IsRemade(const fs::path& earlier, const fs::path& attempt) {
  return std::ranges::all_of(
      std::array{"output/trajectory.txt", "output/map.stillmap"}, [&](const char* name) {
        return !fs::exists(earlier / name) || HaveSameBytes(earlier / name, attempt / name);
      });
}

}  // namespace

Json RunTrial(const Json& order, const FlagRules& rules, const ShouldStop& should_stop) {
  if (std::optional<Json> stored = StoredResultOf(order)) return std::move(*stored);
  const std::string recording = order.at("recording");
  if (!fs::exists(recording)) throw std::runtime_error(recording + " does not exist.");
  const fs::path folder = order.at("folder").get<std::string>();
  const fs::path attempt = BeginAttempt(folder);
  const fs::path output = attempt / "output";
  const Json yardstick = MeasureYardstick(order, attempt, should_stop);
  const fs::path log = attempt / "log.txt";
  const Ending ending = Supervise(CommandOf(order, output), log, order.at("timeout"), should_stop);

  const Json summary = ReadJsonOrNull(output / "summary.json");
  Json result = ScoreTrial(order, rules, output, summary);
  if (!ending.IsClean()) {
    result["status"] = ending.signal != 0 ? "crashed" : "failed";
    if (ending.timed_out) result["status"] = "timed_out";
    result["message"] = Explain(ending, log);
  }
  result.update({{"machine", DescribeMachine()},
                 {"threads", ThreadsFor(order)},
                 {"cpu_seconds", ending.cpu_seconds},
                 {"wall_seconds", ending.wall_seconds},
                 {"peak_memory_mb", ending.peak_memory_mb},
                 {"yardstick_ms", yardstick}});
  if (const Json frames = result["frames"]; frames.is_number()) {
    result["process_cpu_ms"] = 1000 * ending.cpu_seconds / frames.get<double>();
  }
  AddOwnAccount(summary, result);
  WriteFileAtomically(attempt / RecordPathOf(order).filename(), FormatRecord(order, result));
  if (!IsRemade(folder, attempt)) {
    const fs::path kept = MakeNumberedFolder(folder.parent_path() / kEarlierFolder);
    fs::rename(folder, kept);
    result["set_aside"] = kept.string();
  }
  fs::remove_all(folder);
  fs::rename(attempt, folder);
  return result;
}

}  // namespace stillmap::suite
