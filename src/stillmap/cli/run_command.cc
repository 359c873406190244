#include "stillmap/cli/run_command.h"

#include <malloc.h>

#include "stillmap/cli/frame_feed.h"
#include "stillmap/cli/label_source.h"
#include "stillmap/cli/run_cameras.h"
#include "stillmap/cli/run_lidar.h"
#include "stillmap/core/error.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {

SensorWish WishOf(const RunArguments& arguments) {
  if (const std::optional<bool> is_of_camera = IsMapOfCamera(arguments.map)) {
    return *is_of_camera ? SensorWish::kCamera : SensorWish::kLidar;
  }
  if (arguments.lidar != lidar::Options()) return SensorWish::kLidar;
  const bool has_labels = !(arguments.segmenter + arguments.masks).empty();
  const bool needs_camera =
      arguments.motion == MotionMode::kMask || (has_labels && !arguments.objects);
  return needs_camera ? SensorWish::kCamera : SensorWish::kBest;
}

bool Run(RunArguments arguments) {
#ifdef M_ARENA_MAX
  // Else each thread keeps the most that it ever needed. Frames allocate too little to contend.
  mallopt(M_ARENA_MAX, 1);
#endif
  if (arguments.save_motion && arguments.motion == MotionMode::kOff) {
    throw InputError("--save-motion has nothing to save with --motion off.");
  }
  CheckLabelFlags(arguments);
  arguments.sensor.wish = WishOf(arguments);
  const Layout layout =
      IsLive(arguments) ? Layout() : FindLayout(arguments.input, arguments.sensor);
  if (layout.tracks_lidar) {
    arguments.sensor.wish = SensorWish::kLidar;
    return RunLidar(arguments, layout);
  }
  arguments.sensor.wish = SensorWish::kCamera;
  if (arguments.lidar != lidar::Options() || !arguments.sensor.odometry.empty()) {
    throw InputError(
        "--odometry, --without, --intensity-filter and --descriptor are for a LiDAR, but this run "
        "tracks a camera. See --sensors.");
  }
  return IsLive(arguments) ? RunLiveCamera(arguments) : RunCameras(arguments, layout);
}

}  // namespace stillmap
