#pragma once

#include "stillmap/cli/run_command.h"

namespace stillmap {

// As Run, where the LiDAR is tracked.
bool RunLidar(const RunArguments& arguments, const Layout& layout);

}  // namespace stillmap
