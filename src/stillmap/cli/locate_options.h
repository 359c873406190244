#pragma once

#include "stillmap/app/locate/locate_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

// Adds `locate` with its build, query and train.
CLI::App* AddLocate(CLI::App& app, LocateArguments& arguments);

// False if it was interrupted.
bool Locate(const CLI::App& parsed, LocateArguments arguments);

}  // namespace stillmap
