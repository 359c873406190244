#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/io/recording/sensor_overrides.h"
#include "stillmap/io/yaml_file.h"
#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::suite {

// Flags of `stillmap run` by name, each as its word on a command line. That is empty for a switch
// that is off.
using Flags = std::map<std::string, std::string>;

// Of a filter, empty stands for all.
using Names = std::vector<std::string>;

inline bool Admits(const Names& names, const std::string& name) {
  return names.empty() || std::ranges::count(names, name) > 0;
}

// What only the command line knows about those flags. The functions throw InputError.
struct FlagRules {
  // Takes these keys of a section for flags. Relative paths start in the folder.
  std::function<Flags(YamlSection&, const Names& keys, const std::filesystem::path& folder)> read;
  std::function<SensorOverrides(const Flags&)> parse;
  Names for_reading;  // Those that say how a recording is read.

  Flags ForReading(Flags flags) const {
    std::erase_if(flags, [&](const auto& flag) { return !Admits(for_reading, flag.first); });
    return flags;
  }
};

struct Method {
  std::string name;
  std::vector<std::string> command{};  // Empty for Stillmap.
  std::string trajectory = "trajectory.txt";
  Flags flags{};            // Of another program, only --sensors.
  std::string alignment{};  // Empty if the sensors decide.
  int repeats = 1;
  double timeout_seconds = 3600;
  Names recordings{};
  Names conditions{};
};

// A recording that is there, or one to be simulated.
struct Subject {
  std::string name;
  std::filesystem::path path{};
  std::optional<sim::Scenario> scenario{};
  std::filesystem::path assets{};
  std::filesystem::path reference{};  // Empty for the recording's own.
  std::string reference_topic{};
  std::vector<int> starts{};  // Frames that Stillmap's runs leave out, one run for each.
  Flags flags{};
};

struct Condition {
  std::string name;
  std::vector<int> seeds{};  // Empty for each scenario's own.
  std::string noise{};       // The model of depth noise, or empty for none at all.
  double max_depth_metres = 0;
  double resolution = 1;
  bool has_movers = true;
  Names recordings{};
};

struct Suite {
  static constexpr int kVersion = 1;

  std::filesystem::path file;
  std::filesystem::path folder;  // Where commands run.
  std::vector<std::string> yardstick{};
  std::vector<Method> methods{};
  std::vector<Subject> recordings{};
  std::vector<Condition> conditions{};
  std::vector<std::string> warnings{};
};

inline bool IsRunOn(const Method& method, const Subject& recording, const Condition& condition) {
  return Admits(method.recordings, recording.name) && Admits(method.conditions, condition.name) &&
         Admits(condition.recordings, recording.name);
}

// The method's flags win.
inline Flags FlagsFor(const Method& method, const Subject& recording) {
  Flags flags = method.flags;
  flags.insert(recording.flags.begin(), recording.flags.end());
  // Only its own say tells which sensor another program's poses are of.
  if (!method.command.empty() && !method.flags.contains("sensors")) flags.erase("sensors");
  return flags;
}

}  // namespace stillmap::suite
