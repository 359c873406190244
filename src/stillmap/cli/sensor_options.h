#pragma once

#include "stillmap/cli/options.h"
#include "stillmap/io/recording/sensor_overrides.h"

namespace stillmap {

// The flags that say how a recording is read, which `run` and `info` share.
void AddSensorOptions(CLI::App& command, SensorOverrides& overrides);

}  // namespace stillmap
