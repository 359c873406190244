#pragma once

#include "stillmap/app/behaviours/staging_flags.h"
#include "stillmap/cli/options.h"
#include "stillmap/robot/choices.h"

namespace stillmap {

// For the commands that run a behaviour in the simulator.
void AddStagingFlags(CLI::App& command, StagingFlags& flags);
void AddPlatform(CLI::App& command, std::optional<robot::Platform>& platform);

}  // namespace stillmap
