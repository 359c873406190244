#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "stillmap/io/yaml_file.h"
#include "stillmap/sim/scenario/scenario.h"

// All faults are InputErrors that name the file and line.
namespace stillmap::sim {

// Reads `text` over `scenario`. `source` names it in errors. Assets must exist in `assets`, if
// given.
void ApplyScenarioText(const std::string& text, const std::string& source,
                       const std::optional<std::filesystem::path>& assets, Scenario& scenario);
void ApplyScenarioFile(const std::filesystem::path& path,
                       const std::optional<std::filesystem::path>& assets, Scenario& scenario);
// For a scenario within another file, which then states the version.
void ApplyScenarioKeys(YamlSection keys, const std::optional<std::filesystem::path>& assets,
                       Scenario& scenario);

// A preset's name, or else a file.
Scenario LoadScenario(const std::string& name, const std::filesystem::path& assets);

// Spells out every key, so that the text means the same after defaults and presets have changed.
std::string FormatScenario(Scenario scenario);

}  // namespace stillmap::sim
