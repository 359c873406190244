#include "stillmap/suite/suite_file.h"

#include <fmt/format.h>
#include <unistd.h>

#include <climits>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/bag/bag_trajectory.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/scenario/presets.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/scenario/units.h"
#include "stillmap/suite/words.h"

namespace stillmap::suite {
namespace {

namespace fs = std::filesystem;
using sim::Quantity;

// Of methods, recordings, conditions, seeds and repeats.
constexpr int kMaxOfAKind = 1000;
// Escaped, and with what is added to it, it must still name a folder.
constexpr std::size_t kMaxNameBytes = 60;

double QuantityOr(YamlSection& section, std::string_view key, Quantity quantity, double low,
                  double high, double otherwise) {
  const std::optional<std::string> text = section.Text(key);
  if (!text) return otherwise;
  const double value =
      section.NamingFaultsAt(key, [&] { return sim::ParseQuantity(*text, quantity); });
  if (value >= low && value <= high) return value;
  section.Fail(key, fmt::format("expected {} to {}", sim::FormatQuantity(low, quantity),
                                sim::FormatQuantity(high, quantity)));
}

std::string ChoiceOr(YamlSection& section, std::string_view key, const Names& choices,
                     const std::string& otherwise) {
  const std::optional<std::string> text = section.Text(key);
  if (!text || Admits(choices, *text)) return text.value_or(otherwise);
  section.Fail(key, fmt::format("expected one of {}", fmt::join(choices, ", ")));
}

// Seeds or starts.
std::vector<int> NumbersOr(YamlSection& section, std::string_view key,
                           const std::vector<int>& otherwise) {
  if (!section.Texts(key)) return otherwise;
  std::vector<int> numbers;
  for (const double number : section.Matrix(key)) {
    if (number < 0 || number > INT_MAX || number != std::round(number) ||
        std::ranges::count(numbers, number) > 0) {
      section.Fail(key, "expected different whole numbers from 0 on");
    }
    numbers.push_back(static_cast<int>(number));
  }
  if (numbers.empty()) section.Fail(key, "the list is empty");
  return numbers;
}

void ReadRepeatsAndTimeout(YamlSection& section, Method& method) {
  constexpr double kWeekSeconds = 7 * 24 * 3600;
  const double repeats =
      QuantityOr(section, "repeats", Quantity::kPlain, 1, kMaxOfAKind, method.repeats);
  if (repeats != std::round(repeats)) section.Fail("repeats", "expected a whole number");
  method.repeats = static_cast<int>(repeats);
  method.timeout_seconds =
      QuantityOr(section, "timeout", Quantity::kTime, 0.01, kWeekSeconds, method.timeout_seconds);
}

bool CanBeStarted(const std::string& program, const fs::path& folder) {
  const auto is_program = [](const fs::path& path) {
    return access(path.c_str(), X_OK) == 0 && !fs::is_directory(path);
  };
  if (Contains(program, "/")) return is_program(folder / program);
  const char* const search_path = std::getenv("PATH");
  std::istringstream places(search_path != nullptr ? search_path : "");
  for (std::string place; std::getline(places, place, ':');) {
    if (is_program(folder / place / program)) return true;
  }
  return false;
}

// One of the three mappings by name.
struct Entries {
  Entries(YamlSection& root, std::string_view key, const Names& only) : section(root.Section(key)) {
    if (!section) return;
    names = section->Keys();
    if (names.size() > kMaxOfAKind) root.Fail(key, fmt::format("the limit is {}", kMaxOfAKind));
    for (const std::string& name : names) {
      const auto is_control = [](unsigned char c) { return c < ' '; };
      if (name.empty() || name.size() > kMaxNameBytes || std::ranges::any_of(name, is_control)) {
        root.Fail(key, fmt::format("\"{}\" is no name: that is one line of up to {} bytes",
                                   Printable(name), kMaxNameBytes));
      }
      if (Admits(only, name)) chosen.push_back(name);
    }
    if (chosen.empty()) chosen = names;
  }

  std::optional<YamlSection> section;
  Names names;
  Names chosen;
};

class SuiteReader {
 public:
  SuiteReader(const fs::path& file, const Names& only, const FlagRules& rules)
      : rules_(rules),
        root_(OpenSuite(file)),
        methods_(root_, "methods", only),
        recordings_(root_, "recordings", only),
        conditions_(root_, "conditions", only),
        suite_{file, fs::absolute(file).parent_path().lexically_normal()} {
    for (const std::string& name : only) {
      const auto has = [&](const Entries* kind) { return std::ranges::count(kind->names, name); };
      if (std::ranges::any_of(std::array{&methods_, &recordings_, &conditions_}, has)) continue;
      throw InputError(fmt::format("--only: {} has no method, recording or condition \"{}\".",
                                   file.string(), name));
    }
  }

  Suite Read() {
    Method usual;
    ReadRepeatsAndTimeout(root_, usual);
    const std::vector<int> seeds = NumbersOr(root_, "seeds", {});
    const std::vector<int> starts = NumbersOr(root_, "starts", {});
    suite_.yardstick = ReadCommand(root_, "yardstick");
    root_.RefuseUnknownKeys();
    for (const std::string& name : methods_.chosen) {
      suite_.methods.push_back(ReadMethod(EntryOf(methods_, name), name, usual));
    }
    for (const std::string& name : conditions_.chosen) {
      suite_.conditions.push_back(ReadCondition(EntryOf(conditions_, name), name, seeds));
    }
    if (suite_.conditions.empty()) suite_.conditions.push_back({"default", seeds});
    for (const std::string& name : recordings_.chosen) {
      YamlSection entry = EntryOf(recordings_, name);
      suite_.recordings.push_back(ReadSubject(entry, name, starts));
      CheckUses(entry, suite_.recordings.back());
    }
    if (suite_.recordings.empty()) root_.Fail("recordings", "at least one is needed");
    return std::move(suite_);
  }

 private:
  static YamlSection OpenSuite(const fs::path& file) {
    YamlSection root = ReadYaml(file);
    root.RequireVersion(Suite::kVersion);
    return root;
  }

  static YamlSection EntryOf(Entries& kind, const std::string& name) {
    std::optional<YamlSection> entry = kind.section ? kind.section->Section(name) : std::nullopt;
    if (!entry) throw std::logic_error("a name was chosen that the suite lacks.");
    return std::move(*entry);
  }

  static Names ReadNames(YamlSection& section, std::string_view key, const Entries& kind) {
    const std::optional<Names> names = section.Texts(key);
    if (names && names->empty()) section.Fail(key, "the list is empty");
    for (const std::string& name : names.value_or(Names())) {
      if (std::ranges::count(kind.names, name) > 0) continue;
      section.Fail(key, fmt::format("the suite has none named \"{}\"", Printable(name)));
    }
    return names.value_or(Names());
  }

  // Empty if the key is absent.
  fs::path ReadPath(YamlSection& section, std::string_view key) const {
    const std::optional<std::string> text = section.Text(key);
    if (!text) return {};
    const fs::path path =
        suite_.folder / section.NamingFaultsAt(key, [&] { return WithVariables(*text); });
    std::error_code unreachable;
    if (!fs::exists(path, unreachable)) section.Fail(key, path.string() + " does not exist");
    return path;
  }

  std::vector<std::string> ReadCommand(YamlSection& section, std::string_view key) const {
    std::optional<std::vector<std::string>> words = section.Texts(key);
    if (!words) return {};
    const bool is_one_text = words->size() == 1 && section.Is(key, words->front());
    section.NamingFaultsAt(key, [&] {
      for (std::string& word : *words) word = WithVariables(word);
      if (is_one_text) words = SplitWords(words->front());
    });
    if (words->empty()) section.Fail(key, "the command is empty");
    if (!CanBeStarted(words->front(), suite_.folder)) {
      section.Fail(key, fmt::format("there is no program {}. Paths start in the suite's folder",
                                    Printable(words->front(), PATH_MAX)));
    }
    return *words;
  }

  // From the keys that nothing else has asked for.
  Flags ReadFlags(YamlSection& section) const {
    return rules_.read(section, section.UnknownKeys(), suite_.folder);
  }

  Method ReadMethod(YamlSection section, const std::string& name, Method method) const {
    method.name = name;
    method.command = ReadCommand(section, "command");
    method.alignment = ChoiceOr(section, "align", {"se3", "sim3", "none"}, "");
    method.recordings = ReadNames(section, "recordings", recordings_);
    method.conditions = ReadNames(section, "conditions", conditions_);
    ReadRepeatsAndTimeout(section, method);
    method.trajectory = section.Text("trajectory").value_or(method.trajectory);
    const fs::path trajectory = fs::path(method.trajectory).lexically_normal();
    if (!trajectory.has_filename() || trajectory.is_absolute() || *trajectory.begin() == "..") {
      section.Fail("trajectory", "expected the name of a file within {output}");
    }
    if (method.command.empty()) {
      method.flags = ReadFlags(section);
      return method;
    }
    if (section.Texts("sensors")) method.flags = rules_.read(section, {"sensors"}, suite_.folder);
    section.RefuseUnknownKeys();
    if (std::ranges::none_of(method.command, [](const std::string& word) {
          return Contains(word, "{output}") || Contains(word, "{trajectory}");
        })) {
      section.Fail("command", "it needs {output} or {trajectory}, to be told where to write");
    }
    return method;
  }

  Condition ReadCondition(YamlSection section, const std::string& name,
                          const std::vector<int>& seeds) const {
    const Names on = {"on", "true"};
    const Names off = {"off", "false"};
    Condition condition{name, NumbersOr(section, "seeds", seeds)};
    const std::string noise =
        ChoiceOr(section, "noise", {"off", "on", "realsense", "kinect", "false", "true"}, "off");
    if (!Admits(off, noise)) condition.noise = Admits(on, noise) ? "realsense" : noise;
    condition.max_depth_metres = QuantityOr(section, "max_depth", Quantity::kLength, 0, 1000, 0);
    condition.resolution = QuantityOr(section, "resolution", Quantity::kShare, 0.05, 1, 1);
    condition.has_movers =
        Admits(on, ChoiceOr(section, "movers", {"on", "off", "true", "false"}, "on"));
    condition.recordings = ReadNames(section, "recordings", recordings_);
    section.RefuseUnknownKeys();
    return condition;
  }

  void ReadScenario(YamlSection& section, Subject& subject) const {
    const fs::path assets = ReadPath(section, "assets");
    subject.assets = assets.empty() ? suite_.folder : assets;
    sim::Scenario& scenario = subject.scenario.emplace();
    if (std::optional<YamlSection> keys =
            section.HoldsSection("scenario") ? section.Section("scenario") : std::nullopt) {
      return sim::ApplyScenarioKeys(std::move(*keys), subject.assets, scenario);
    }
    std::string name = section.Text("scenario").value_or("");
    if (!sim::FindPreset(name)) {
      name =
          suite_.folder / section.NamingFaultsAt("scenario", [&] { return WithVariables(name); });
      if (assets.empty()) subject.assets = fs::path(name).parent_path();
    }
    scenario =
        section.NamingFaultsAt("scenario", [&] { return sim::LoadScenario(name, subject.assets); });
  }

  Subject ReadSubject(YamlSection& section, const std::string& name,
                      const std::vector<int>& starts) const {
    if (section.Has("path") == section.Has("scenario")) {
      section.Fail(name, "give either a path or a scenario");
    }
    Subject subject{name, ReadPath(section, "path")};
    if (subject.path.empty()) {
      ReadScenario(section, subject);
    } else {
      subject.reference = ReadPath(section, "reference");
      subject.reference_topic = section.Text("reference_topic").value_or("");
      if (subject.reference.empty() && !subject.reference_topic.empty()) {
        subject.reference = subject.path;
      }
    }
    subject.starts = NumbersOr(section, "starts", starts);
    subject.flags = ReadFlags(section);
    return subject;
  }

  void CheckUses(const YamlSection& section, const Subject& subject) {
    bool must_be_read = subject.reference.empty();
    bool needs_images = false;
    for (const Condition& condition : suite_.conditions) {
      if (!Admits(condition.recordings, subject.name)) continue;
      const bool is_simulated = subject.scenario || fs::exists(subject.path / sim::kExperimentFile);
      if (!is_simulated && (!condition.noise.empty() || !condition.has_movers)) {
        section.Fail("path", fmt::format("\"{}\" adds noise or hides movers, which takes a clean "
                                         "simulated recording. List the recordings that it is for",
                                         condition.name));
      }
      needs_images |=
          condition.resolution != 1 || (condition.max_depth_metres > 0 && condition.noise.empty());
    }
    for (const Method& method : suite_.methods) {
      if (!method.command.empty() || !Admits(method.recordings, subject.name)) continue;
      must_be_read = true;
      CheckFlags(section, method, subject);
    }
    if (!subject.reference.empty()) {
      section.NamingFaultsAt("reference", [&] {
        ReadAnyTrajectory(subject.reference, subject.reference_topic, "reference_topic",
                          suite_.warnings);
      });
    }
    if (!subject.path.empty() && (must_be_read || needs_images)) {
      section.NamingFaultsAt("path", [&] { CheckLayout(subject, needs_images); });
    }
  }

  void CheckFlags(const YamlSection& section, const Method& method, const Subject& subject) const {
    const Flags flags = FlagsFor(method, subject);
    const std::string pair = fmt::format("{} with {}", subject.name, method.name);
    section.NamingFaultsAt(pair, [&] { rules_.parse(flags); });
    const auto has = [&](const char* name) { return flags.contains(name) && flags.at(name) != ""; };
    if (has("map") && !has("localize-only")) {
      section.Fail(pair, "each run would extend the map for the next. Add localize_only: on");
    }
  }

  void CheckLayout(const Subject& subject, bool needs_images) {
    const Layout layout = FindLayout(subject.path, rules_.parse(rules_.ForReading(subject.flags)));
    if (needs_images && !layout.colour) {
      throw InputError("it has no images whose resolution or depth a condition could change");
    }
    if (subject.reference.empty() && !layout.reference && !layout.lidar_reference) {
      suite_.warnings.push_back(fmt::format(
          "{} has no ground truth, so its runs get no errors. Give it a reference.", subject.name));
    }
  }

  const FlagRules& rules_;
  YamlSection root_;
  Entries methods_;
  Entries recordings_;
  Entries conditions_;
  Suite suite_;
};

}  // namespace

Suite ReadSuite(const fs::path& file, const Names& only, const FlagRules& rules) {
  return SuiteReader(file, only, rules).Read();
}

}  // namespace stillmap::suite
