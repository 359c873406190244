#pragma once

#include "stillmap/app/behaviours/staging_flags.h"
#include "stillmap/app/sim_command.h"
#include "stillmap/cli/options.h"
#include "stillmap/robot/choices.h"

namespace stillmap {

// For the commands that run a behaviour in the simulator.
void AddStagingFlags(CLI::App& command, StagingFlags& flags);
void AddPlatform(CLI::App& command, std::optional<robot::Platform>& platform);

void AddSeed(CLI::App& command, std::optional<int>& seed, const std::string& description);
void AddStagingOptions(CLI::App& command, std::optional<double>& duration, std::string& assets);

// Adds `sim` with its run, replay and degrade.
CLI::App* AddSim(CLI::App& app, SimArguments& arguments);

}  // namespace stillmap
