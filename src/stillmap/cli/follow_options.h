#pragma once

#include "stillmap/app/behaviours/follow_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddFollow(CLI::App& app, FollowArguments& arguments);

// Tells a scenario from a recording, and refuses the flags of the other. False as those give it.
bool Follow(const CLI::App& parsed, const FollowArguments& arguments);

}  // namespace stillmap
