#pragma once

#include "stillmap/people/floor_plane.h"
#include "stillmap/people/gesture_reader.h"
#include "stillmap/people/identifier.h"

namespace stillmap::people {

struct WatchOptions {
  // Of the target, in the first frame. Without one it is whoever first stands nearest.
  std::optional<Eigen::Vector2f> pixel{};
  Reid reid = Reid::kContinual;
  std::shared_ptr<GestureReader> gestures{};
  bool use_thread = true;  // The results are the same either way.
};

// What one frame has shown of the target.
struct Glance {
  // While it is hidden, its track goes on for a little. It holds until the next frame.
  const Track* target = nullptr;
  std::optional<Box> box{};  // While that is still likely to be right.
  std::optional<Gesture> hand{};
  std::optional<Gesture> command{};
};

// Keeps its eye on one person in a crowd.
class Watcher {
 public:
  explicit Watcher(WatchOptions options) : options_(std::move(options)) {}

  // The sightings' places are in the camera's frame, and count only with a viewpoint. Throws
  // InputError, which lists who is there, if nobody is at the pixel.
  Glance Update(const Frame& frame, Sightings sightings, const std::optional<DepthView>& viewpoint);

  const WatchOptions& options() const { return options_; }
  const std::vector<Track>& tracks() const { return tracker_.tracks(); }
  // Null until the target has been chosen.
  const Identifier* identifier() const { return identifier_.get(); }

 private:
  void TrackAll(Time time, Sightings sightings, const std::optional<DepthView>& viewpoint);
  void IntegrateFor(const Track& track, const DepthImage& depth, const DepthView& viewpoint);

  WatchOptions options_;
  CrowdTracker tracker_;
  FloorPlane floor_;
  std::unique_ptr<Identifier> identifier_;
  Debouncer debouncer_;
  std::optional<Eigen::Matrix3d> map_from_last_camera_;
};

}  // namespace stillmap::people
