#pragma once

#include "stillmap/app/behaviours/explore_command.h"
#include "stillmap/app/behaviours/fetch_command.h"
#include "stillmap/app/behaviours/follow_command.h"
#include "stillmap/app/detect_command.h"
#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/run/run_command.h"
#include "stillmap/app/sim_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

// Each adds a command with its flags.
CLI::App* AddRun(CLI::App& app, RunArguments& arguments);
CLI::App* AddSim(CLI::App& app, SimArguments& arguments);
CLI::App* AddDetect(CLI::App& app, DetectArguments& arguments);
CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments);
CLI::App* AddFetch(CLI::App& app, FetchArguments& arguments);
CLI::App* AddFollow(CLI::App& app, FollowArguments& arguments);
CLI::App* AddLocate(CLI::App& app, LocateArguments& arguments);

// The flags that say how a recording is read, and those of them that one camera with depth needs.
void AddSensorOptions(CLI::App& command, SensorOverrides& overrides);
void AddCameraOptions(CLI::App& command, SensorOverrides& overrides);
void AddFrameRange(CLI::App& command, FrameRange& frames);
// For the commands that run a behaviour in the simulator.
void AddStagingFlags(CLI::App& command, StagingFlags& flags);
void AddPlatform(CLI::App& command, std::optional<robot::Platform>& platform);

// These tell a scenario from a recording, and refuse the flags of the other. False if they fail.
bool Follow(const CLI::App& parsed, const FollowArguments& arguments);
bool Locate(const CLI::App& parsed, LocateArguments arguments);

}  // namespace stillmap
