#pragma once

#include "stillmap/app/behaviours/fetch_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddFetch(CLI::App& app, FetchArguments& arguments);

}  // namespace stillmap
