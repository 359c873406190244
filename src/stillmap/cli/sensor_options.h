#pragma once

#include "stillmap/app/setting_text.h"
#include "stillmap/cli/options.h"

namespace stillmap {

// The flags that say how a recording is read.
void AddSensorOptions(CLI::App& command, SensorOverrides& overrides);
// Those of them that one camera with depth needs.
void AddCameraOptions(CLI::App& command, SensorOverrides& overrides);

void AddFrameRange(CLI::App& command, FrameRange& frames);

}  // namespace stillmap
