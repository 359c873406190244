#pragma once

#include "stillmap/app/run/run_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddRun(CLI::App& app, RunArguments& arguments);

}  // namespace stillmap
