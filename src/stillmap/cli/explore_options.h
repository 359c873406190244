#pragma once

#include "stillmap/cli/explore_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments);

}  // namespace stillmap
