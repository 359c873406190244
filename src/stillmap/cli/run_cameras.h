#pragma once

#include "stillmap/cli/run_command.h"

namespace stillmap {

// As Run, where cameras are tracked.
bool RunCameras(const RunArguments& arguments, const Layout& layout);
bool RunLiveCamera(const RunArguments& arguments);

}  // namespace stillmap
