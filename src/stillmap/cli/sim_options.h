#pragma once

#include "stillmap/cli/options.h"
#include "stillmap/cli/sim_command.h"

namespace stillmap {

// Adds `sim` with its run, replay and degrade.
void AddSeed(CLI::App& command, std::optional<int>& seed, const std::string& description);
void AddStagingOptions(CLI::App& command, std::optional<double>& duration, std::string& assets);

CLI::App* AddSim(CLI::App& app, SimArguments& arguments);

}  // namespace stillmap
