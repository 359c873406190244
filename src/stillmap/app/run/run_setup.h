#pragma once

#include "stillmap/app/run/label_source.h"
#include "stillmap/slam/frontend.h"

namespace stillmap {

// What a run reads, and what tracks it.
struct RunSetup {
  Recording recording;                       // With only the frames or scans that were chosen.
  std::vector<Time> all_times;               // Also of the others.
  std::optional<Recording> object_camera{};  // Where a LiDAR's run maps objects.
  LabelSource labels{};
  std::vector<std::string> unused_sensors{};
  FrontendFactory frontend{};
  // Threads beside the tracker's.
  bool has_background_thread = false;
  int decoders = 0;

  bool TracksLidar() const { return !recording.rig.has_camera(); }
  // Null if no camera is used.
  const Recording* Cameras() const {
    if (object_camera) return &*object_camera;
    return TracksLidar() ? nullptr : &recording;
  }
};

// A live camera's layout has only its first frame. Throws InputError.
RunSetup SetUpRun(const RunArguments& arguments, const Layout& layout);

// Prints it, with its warnings.
void AnnounceRun(const RunArguments& arguments, const RunSetup& setup);

}  // namespace stillmap
