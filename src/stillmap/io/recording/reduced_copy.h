#pragma once

#include <functional>

#include "stillmap/io/recording/recording.h"

namespace stillmap {

struct Reduction {
  double resolution = 1;        // Of each side, up to 1.
  double max_depth_metres = 0;  // 0 for no limit.
};

// Writes a recording's cameras and IMU in the TUM layout with our calibration, and without ground
// truth. Frames that cannot be read are left out. `before_frame` may throw to stop the work.
void WriteReducedCopy(const Recording& recording, const Reduction& reduction,
                      const std::filesystem::path& folder, int threads,
                      const std::function<void()>& before_frame);

}  // namespace stillmap
