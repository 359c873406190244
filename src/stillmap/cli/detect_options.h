#pragma once

#include "stillmap/app/detect_command.h"
#include "stillmap/cli/options.h"

namespace stillmap {

CLI::App* AddDetect(CLI::App& app, DetectArguments& arguments);

}  // namespace stillmap
