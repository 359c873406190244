#pragma once

#include "stillmap/core/measurements.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/live/settings.h"

// What is done to scans that a program gives. Faults are InputErrors.
namespace stillmap {

// With only the sensors that are used.
Rig LidarRigFor(const SessionSettings& settings, const KnownSensors& known);

// Drops points that are zero or not finite, and moves the start to the earliest point if that came
// before it.
void CleanScan(LidarScan& scan);

}  // namespace stillmap
