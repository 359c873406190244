#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "stillmap/sim/experiment.h"

namespace stillmap::sim {

inline constexpr std::string_view kExperimentFile = "experiment.stillsim";

// The file holds the scenario, the whole scene and the robots' logs, so a replay needs neither the
// assets nor the generators that made them. The same experiment gives the same bytes.
std::string EncodeExperiment(const Experiment& experiment);

// From a recording's folder. Throws InputError for a file that is damaged, foreign or too new.
Experiment ReadExperiment(const std::filesystem::path& recording);

}  // namespace stillmap::sim
