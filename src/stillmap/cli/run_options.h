#pragma once

#include "stillmap/cli/options.h"
#include "stillmap/cli/run_command.h"

namespace stillmap {

CLI::App* AddRun(CLI::App& app, RunArguments& arguments);

}  // namespace stillmap
