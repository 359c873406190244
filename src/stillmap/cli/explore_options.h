#pragma once

#include "stillmap/app/behaviours/explore_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments);

}  // namespace stillmap
