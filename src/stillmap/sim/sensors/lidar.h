#pragma once

#include <vector>

#include "stillmap/sim/render/stage.h"

namespace stillmap::sim {

struct PointTruth {
  InstanceId instance = 0;
  bool is_ghost = false;  // Mirrored by glass, so that nothing is where the point is.
};

struct LabelledScan {
  LidarScan scan;
  std::vector<PointTruth> truth;  // For each point.
};

// The head turns anticlockwise, once in each period. Each beam meets the scene at its own time.
LabelledScan Scan(RenderScene& stage, const SensorIndex& index, Time start);

}  // namespace stillmap::sim
