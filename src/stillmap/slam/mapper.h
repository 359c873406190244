#pragma once

#include <future>
#include <optional>

#include "stillmap/map/map.h"
#include "stillmap/slam/landmark_seeder.h"
#include "stillmap/slam/map_adjustment.h"
#include "stillmap/slam/tracker.h"

namespace stillmap {

// Owns the map. It grows it from tracked frames, prunes it, and has it adjusted in the background.
class Mapper {
 public:
  // What an adjustment did to the map.
  struct Change {
    Pose old_from_new;  // The shift of coordinates at the newest keyframe.
    std::optional<KeyframeId> removed_keyframe;
  };

  Mapper(const RgbdSensor& sensor, const Grid& grid, const SlamOptions& options, StageTimes& times);

  const Map& map() const { return map_; }

  // Replaces the map with one made of this frame. False if the frame has too little to track.
  bool StartMap(const RgbdFrame& images, const TrackedFrame& frame);

  // Learns from a tracked frame. Returns its id if it became a keyframe.
  std::optional<KeyframeId> Update(const RgbdFrame& images, const TrackedFrame& frame);

  // Call before each frame. An adjustment is taken over at a frame fixed by the recording's clock,
  // waiting for it if need be, so that results do not depend on the machine's timing.
  std::optional<Change> CollectAdjustment(Time frame_time);

  // Adjusts the whole map for the last time.
  void Finish();

 private:
  void UpdateRecords(const Matches& matches);
  bool WantsKeyframe(const TrackedFrame& frame);
  const std::vector<Seed>& FindSeeds(const RgbdFrame& images, const TrackedFrame& frame);
  KeyframeId AddKeyframe(const RgbdFrame& images, const TrackedFrame& frame,
                         const std::vector<Seed>& seeds);
  void BeginAdjustment(const TrackedFrame& next);
  void Apply(const MapAdjustment& adjustment);

  const RgbdSensor& sensor_;
  const Grid& grid_;
  SlamOptions options_;
  StageTimes& times_;

  Map map_;
  bool awaits_adjustment_ = false;  // The last frame became a keyframe.
  LandmarkSeeder seeder_;
  int peak_inliers_ = 0;  // Since the newest keyframe.
  std::future<MapAdjustment> adjustment_;
  Time handover_time_{};
};

}  // namespace stillmap
