#pragma once

#include <string_view>

#include "stillmap/core/frame.h"
#include "stillmap/core/rig.h"
#include "stillmap/imaging/view.h"
#include "stillmap/slam/freeze_watch.h"

namespace stillmap {

// Notices when a rig's images, or one stream of them, repeat while the rig moves on.
class StaleImages {
 public:
  StaleImages(const Grid& grid, CameraKind kind) : grid_(grid), kind_(kind) {}

  // What is wrong with the frame, or nothing. `last` is the pose of the last frame that the track
  // ran through, and `view` that frame.
  std::string_view Check(const Frame& frame, const FreezeWatch::Velocity& velocity, const Map& map,
                         const std::optional<TiedPose>& last, const View* view);

  FreezeWatch& watch() { return watch_; }

 private:
  bool IsDepthStale(std::optional<double> same_share, const Map& map,
                    const std::optional<TiedPose>& last, const View* view);

  const Grid& grid_;
  CameraKind kind_;
  StreamSamples colour_;
  StreamSamples right_;
  StreamSamples depth_;
  FreezeWatch watch_;
  std::optional<TiedPose> depth_taken_at_;  // Only while it repeats.
  bool is_depth_stale_ = false;
};

}  // namespace stillmap
