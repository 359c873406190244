#include "stillmap/suite/plan.h"

#include <fmt/format.h>
#include <libdeflate.h>

#include "stillmap/core/error.h"
#include "stillmap/core/number_text.h"
#include "stillmap/io/file.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/suite/supervisor.h"
#include "stillmap/suite/words.h"

namespace stillmap::suite {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxJobs = 50'000;

std::string ChecksumOf(std::string_view bytes) {
  return fmt::format("{:08x}{:08x}", libdeflate_crc32(0, bytes.data(), bytes.size()),
                     libdeflate_adler32(1, bytes.data(), bytes.size()));
}

std::string ChecksumOfProgram() {
  std::string bytes;
  ReadFile(OwnProgram(), SIZE_MAX, bytes);
  return ChecksumOf(bytes);
}

// A recording as some steps have left it.
struct Stage {
  std::string name;  // Of its folder, if it is made.
  std::string path{};
  std::string fingerprint{};
  std::optional<std::size_t> job{};
};

// What tells apart the runs of one method on one recording under one condition.
struct Variant {
  std::optional<int> seed;
  std::optional<int> start;
  int repeat;
};

// `word` is empty, or like --frames=10:200.
std::string StartingLater(std::string_view word, int frames) {
  const std::string_view range = word.empty() ? ":" : word.substr(word.find('=') + 1);
  const std::size_t colon = range.find(':');
  const std::size_t begin = NumberIn<std::size_t>(range.substr(0, colon)).value_or(0);
  return fmt::format("--frames={}{}", begin + frames, range.substr(colon));
}

class Planner {
 public:
  Planner(const Suite& suite, const fs::path& results, int threads, const FlagRules& rules)
      : suite_(suite),
        results_(fs::absolute(results).lexically_normal()),
        threads_(threads),
        rules_(rules) {}

  std::vector<Job> Plan() {
    for (const Subject& subject : suite_.recordings) {
      for (const Condition& condition : suite_.conditions) {
        if (!Admits(condition.recordings, subject.name)) continue;
        const bool has_seeds = subject.scenario || !condition.noise.empty();
        if (!has_seeds || condition.seeds.empty()) {
          AddCase(subject, condition, std::nullopt);
          continue;
        }
        for (const int seed : condition.seeds) AddCase(subject, condition, seed);
      }
    }
    if (jobs_.empty()) {
      throw InputError(fmt::format("{} has nothing to run or to simulate.", suite_.file.string()));
    }
    return std::move(jobs_);
  }

 private:
  // `essence` is what the result depends on. `places` are paths that change if the results are
  // moved, which must not make them stale.
  Stage Add(const Stage& from, const std::string& folder, Json essence, const Json& places) {
    if (jobs_.size() == kMaxJobs) {
      throw InputError(
          fmt::format("{} has more than the limit of {} jobs. Split it, or pass --only.",
                      suite_.file.string(), kMaxJobs));
    }
    const std::string fingerprint = ChecksumOf(from.fingerprint + LineOf(essence));
    const std::string path = results_ / folder;
    essence.update(places);
    essence.update({{"stillmap", STILLMAP_VERSION},
                    {"fingerprint", fingerprint},
                    {"folder", path},
                    {"results", results_.string()},
                    {"directory", suite_.folder.string()},
                    {"threads", threads_}});
    if (Json::parse(LineOf(essence)) != essence) {
      throw InputError(fmt::format("{}: a name, path or command is not valid UTF-8.", folder));
    }
    jobs_.push_back({std::move(essence), folder, from.job});
    return {from.name, path, fingerprint, jobs_.size() - 1};
  }

  // Conditions share the steps that they have in common.
  Stage Derive(const Stage& from, const std::string& step, const Json& essence) {
    const std::string name = fmt::format("{}+{}", from.name, step);
    if (!made_.contains(name)) {
      made_[name] = Add(from, "recordings/" + name, essence, {{"source", from.path}});
      made_[name].name = name;
    }
    return made_[name];
  }

  static Json Simulation(std::string_view action, const std::vector<std::string>& flags) {
    return {{"kind", "simulate"}, {"action", action}, {"flags", flags}};
  }

  // With all of the condition that is the simulator's to do.
  Stage Simulated(const Subject& subject, const Condition& condition, std::optional<int> seed) {
    Stage stage{FolderNameOf(subject.name), subject.path, subject.path};
    if (subject.scenario) {
      sim::Scenario scenario = *subject.scenario;
      scenario.seed = seed.value_or(scenario.seed);
      Json essence = Simulation("run", {});
      essence["scenario"] = sim::FormatScenario(scenario);
      stage = Derive(stage, fmt::format("seed{}", scenario.seed), essence);
      jobs_[stage.job.value_or(0)].order["flags"] = {"--assets", subject.assets.string()};
    }
    if (!condition.has_movers) {
      stage = Derive(stage, "still", Simulation("replay", {"--hide", "movers"}));
    }
    if (condition.noise.empty()) return stage;
    // A scenario's seed gives other noise by itself.
    const int noise_seed = subject.scenario ? 1 : seed.value_or(1);
    const double metres = condition.max_depth_metres;
    std::string step = condition.noise;
    if (!subject.scenario) step += fmt::format("-seed{}", noise_seed);
    if (metres > 0) step += fmt::format("-{}m", metres);
    return Derive(
        stage, step,
        Simulation("degrade", {"--depth-noise", condition.noise, "--max-depth",
                               fmt::to_string(metres), "--seed", fmt::to_string(noise_seed)}));
  }

  // Takes out of `flags` those that the copy has used up.
  Stage Reduced(const Stage& whole, const Condition& condition, Flags& flags) {
    const double metres = condition.noise.empty() ? condition.max_depth_metres : 0;
    if (condition.resolution == 1 && metres == 0) return whole;
    const Flags reading = rules_.ForReading(flags);
    for (const auto& [name, word] : reading) {
      if (name != "sensors") flags.erase(name);
    }
    std::vector<std::string> parts;
    if (condition.resolution != 1) parts.push_back(fmt::format("x{}", condition.resolution));
    if (metres > 0) parts.push_back(fmt::format("{}m", metres));
    // Methods that read the recording differently get copies of their own.
    if (!reading.empty()) parts.push_back(ChecksumOf(LineOf(reading)).substr(0, 8));
    return Derive(whole, fmt::to_string(fmt::join(parts, "-")),
                  {{"kind", "reduce"},
                   {"resolution", condition.resolution},
                   {"max_depth", metres},
                   {"flags", reading}});
  }

  void AddCase(const Subject& subject, const Condition& condition, std::optional<int> seed) {
    if (subject.scenario && !seed) seed = subject.scenario->seed;
    if (suite_.methods.empty()) {
      Flags flags = subject.flags;
      Reduced(Simulated(subject, condition, seed), condition, flags);
    }
    std::vector<const Method*> due;
    for (const Method& method : suite_.methods) {
      if (IsRunOn(method, subject, condition)) due.push_back(&method);
    }
    if (due.empty()) return;
    const Stage whole = Simulated(subject, condition, seed);
    for (int repeat = 1; !due.empty(); ++repeat) {
      for (const Method* method : due) {
        // Another program cannot be told where to start.
        if (subject.starts.empty() || !method->command.empty()) {
          AddRun(*method, subject, condition, whole, {seed, std::nullopt, repeat});
          continue;
        }
        for (const int start : subject.starts) {
          AddRun(*method, subject, condition, whole, {seed, start, repeat});
        }
      }
      std::erase_if(due, [&](const Method* method) { return method->repeats == repeat; });
    }
  }

  void AddRun(const Method& method, const Subject& subject, const Condition& condition,
              const Stage& whole, const Variant& variant) {
    const auto& [seed, start, repeat] = variant;
    const bool is_ours = method.command.empty();
    Flags given = FlagsFor(method, subject);
    // For another program they say only how we read the recording, to reduce and to score it.
    if (!is_ours) given = rules_.ForReading(given);
    if (start) given["frames"] = StartingLater(given["frames"], *start);
    Flags flags = given;
    const Stage input = Reduced(whole, condition, flags);
    const std::string folder =
        fmt::format("runs/{}/{}/{}/{}{}{}", FolderNameOf(method.name), FolderNameOf(subject.name),
                    FolderNameOf(condition.name), seed ? fmt::format("seed{}-", *seed) : "",
                    start ? fmt::format("start{}-", *start) : "", repeat);
    Add(input, folder,
        {{"kind", "run"},
         {"command", method.command},
         {"flags", given},
         {"program", is_ours ? program_ : ""},
         {"trajectory", method.trajectory},
         {"align", method.alignment},
         {"reference", subject.reference.string() + subject.reference_topic},
         {"yardstick", suite_.yardstick},
         {"repeat", repeat},
         {"threads", threads_}},
        {{"flags", flags},
         {"timeout", method.timeout_seconds},
         {"recording", input.path},
         {"truth",
          {{"recording", whole.path},
           {"reference", subject.reference.string()},
           {"topic", subject.reference_topic},
           {"flags", rules_.ForReading(given)}}}});
    Job& job = jobs_.back();
    job.labels = {{"method", method.name},
                  {"recording", subject.name},
                  {"condition", condition.name},
                  {"seed", seed ? Json(*seed) : Json()},
                  {"start", start ? Json(*start) : Json()},
                  {"repeat", repeat},
                  {"folder", folder}};
    job.title = fmt::format("{} on {}, {}{}{}{}", method.name, subject.name, condition.name,
                            seed ? fmt::format(", seed {}", *seed) : "",
                            start ? fmt::format(", start {}", *start) : "",
                            method.repeats > 1 ? fmt::format(", run {}", repeat) : "");
  }

  const Suite& suite_;
  fs::path results_;
  int threads_;
  const FlagRules& rules_;
  // A new build's runs are new results.
  std::string program_ = ChecksumOfProgram();
  std::map<std::string, Stage> made_;
  std::vector<Job> jobs_;
};

}  // namespace

std::vector<Job> PlanJobs(const Suite& suite, const fs::path& results, int threads,
                          const FlagRules& rules) {
  return Planner(suite, results, threads, rules).Plan();
}

}  // namespace stillmap::suite
