#pragma once

#include "stillmap/cli/options.h"
#include "stillmap/cli/sim_command.h"

namespace stillmap {

// Adds `sim` with its run, replay and degrade.
CLI::App* AddSim(CLI::App& app, SimArguments& arguments);

}  // namespace stillmap
