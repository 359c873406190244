#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "stillmap/app/run/run_command.h"
#include "stillmap/io/yaml_file.h"

// The flags of `stillmap run` as keys in YAML, for --config and for suites. All throw InputError.
namespace stillmap {

// By name, each as its word on a command line. That is empty for a switch that is off.
using RunFlags = std::map<std::string, std::string>;

// With those of a `config` among the keys. Relative paths start in `folder`.
RunFlags ReadRunFlags(YamlSection& section, const std::vector<std::string>& keys,
                      const std::filesystem::path& folder);

// Checks how they go together.
RunArguments ParseRunFlags(const RunFlags& flags);

// Those that say how a recording is read.
std::vector<std::string> SensorFlagNames();

// What --config adds to these words of a command line, whose own flags win.
std::vector<std::string> WordsFromConfig(std::span<const std::string> words);

}  // namespace stillmap
