#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "stillmap/imaging/view.h"
#include "stillmap/map/map.h"

namespace stillmap {

// Chooses the keyframes that together show what a camera sees: its local map.
class NearbyKeyframes {
 public:
  static constexpr int kMaxCount = 12;

  explicit NearbyKeyframes(const Grid& grid);

  // `among` must not be empty; its first stands in if none shows the view. `surfaces` need only be
  // roughly what the camera sees.
  void Find(const Map& map, std::span<const KeyframeId> among, const Pose& camera_from_world,
            const Image<Surface>& surfaces);

  // The newest keyframe if it shows much of the view, then others in the order in which they add
  // most to the view.
  std::span<const KeyframeId> ids() const { return ids_; }
  KeyframeId closest() const { return closest_; }
  // From 1 if the closest keyframe has the camera's pose, to 0 if it shows nothing of the view or
  // shows it from far away.
  double similarity() const { return similarity_; }
  // The median of the view.
  double depth() const { return depth_; }
  // The first that was made of those that show much the same as the camera.
  std::optional<KeyframeId> oldest_alike() const { return oldest_alike_; }

 private:
  struct Candidate {
    KeyframeId id;
    std::uint64_t probes_seen;
    double closeness;
  };

  void Choose(KeyframeId first);

  const Grid& grid_;
  std::vector<Candidate> candidates_;
  std::vector<KeyframeId> ids_;
  KeyframeId closest_ = 0;
  double similarity_ = 0;
  double depth_ = 1;
  std::optional<KeyframeId> oldest_alike_;
};

}  // namespace stillmap
