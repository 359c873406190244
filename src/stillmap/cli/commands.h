#pragma once

#include "stillmap/app/behaviours/explore_command.h"
#include "stillmap/app/behaviours/fetch_command.h"
#include "stillmap/app/behaviours/follow_command.h"
#include "stillmap/app/detect_command.h"
#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/run/run_command.h"
#include "stillmap/app/sim_command.h"
#include "stillmap/cli/options.h"

// Each adds a command with its flags.
namespace stillmap {

CLI::App* AddRun(CLI::App& app, RunArguments& arguments);
CLI::App* AddSim(CLI::App& app, SimArguments& arguments);
CLI::App* AddDetect(CLI::App& app, DetectArguments& arguments);
CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments);
CLI::App* AddFetch(CLI::App& app, FetchArguments& arguments);
CLI::App* AddFollow(CLI::App& app, FollowArguments& arguments);
CLI::App* AddLocate(CLI::App& app, LocateArguments& arguments);

// These tell a scenario from a recording, and refuse the flags of the other. False if they fail.
bool Follow(const CLI::App& parsed, const FollowArguments& arguments);
bool Locate(const CLI::App& parsed, LocateArguments arguments);

}  // namespace stillmap
