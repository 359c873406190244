#include "stillmap/cli/run_command.h"

#include <malloc.h>

#include "stillmap/cli/frame_feed.h"
#include "stillmap/cli/label_source.h"
#include "stillmap/cli/run_cameras.h"
#include "stillmap/cli/run_lidar.h"
#include "stillmap/core/error.h"

namespace stillmap {

bool Run(const RunArguments& arguments) {
#ifdef M_ARENA_MAX
  // Else each thread keeps the most that it ever needed. Frames allocate too little to contend.
  mallopt(M_ARENA_MAX, 1);
#endif
  if (arguments.save_motion && arguments.motion == MotionMode::kOff) {
    throw InputError("--save-motion has nothing to save with --motion off.");
  }
  CheckLabelFlags(arguments);
  const Layout layout =
      IsLive(arguments) ? Layout() : FindLayout(arguments.input, arguments.sensor);
  if (!IsLive(arguments) && TracksLidar(layout, arguments.sensor)) {
    return RunLidar(arguments, layout);
  }
  if (arguments.lidar != lidar::Options() || !arguments.sensor.odometry.empty()) {
    throw InputError(
        "--odometry, --without, --intensity-filter and --descriptor are for a LiDAR, but this run "
        "tracks a camera. See --sensors.");
  }
  return IsLive(arguments) ? RunLiveCamera(arguments) : RunCameras(arguments, layout);
}

}  // namespace stillmap
