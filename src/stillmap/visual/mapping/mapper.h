#pragma once

#include <optional>

#include "stillmap/imaging/depth_aligner.h"
#include "stillmap/map/map.h"
#include "stillmap/map/stage_times.h"
#include "stillmap/visual/mapping/landmark_seeder.h"

namespace stillmap {

// Grows the map from tracked frames, and prunes it.
class Mapper {
 public:
  // `map` is that of earlier visits.
  Mapper(const Grid& grid, DepthSource& depth, const Map& map, StageTimes& times);

  // Those of a frame that is to begin a map. None if it has too little to track.
  std::span<const Seed> SeedsToStartFrom(const TrackedFrame& frame);
  KeyframeId StartMap(Map& map, const Frame& images, const TrackedFrame& frame,
                      std::span<const Seed> seeds);

  // Updates the landmarks that a tracked frame should have shown. Returns the keyframe that has
  // become ready for adjustment, if one has.
  std::optional<KeyframeId> Learn(Map& map, const TrackedFrame& frame);
  // After that.
  std::optional<KeyframeId> InsertKeyframeIfDue(Map& map, const Frame& images,
                                                const TrackedFrame& frame);

 private:
  void UpdateRecords(Map& map, const Matches& matches);
  void PlaceGuessed(Map& map, const TrackedFrame& frame);
  bool WantsKeyframe(const Map& map, const TrackedFrame& frame);
  const std::vector<Seed>& FindSeeds(const TrackedFrame& frame);
  bool IsMasked(const TrackedFrame& frame, const Seed& seed) const;
  KeyframeId AddKeyframe(Map& map, MapId map_id, const Frame& images, const TrackedFrame& frame,
                         std::span<const Seed> seeds);
  std::shared_ptr<const KeyframeImages> KeepImages(const TrackedFrame& frame) const;
  Link MeasureLink(const Map& map, KeyframeId closest, KeyframeId keyframe,
                   const TrackedFrame& frame);
  bool SettleVelocity(Map& map, KeyframeId keyframe, const TrackedFrame& next);

  const Grid& grid_;
  DepthSource& depth_;
  StageTimes& times_;
  int visit_ = 0;

  LandmarkSeeder seeder_;
  DepthAligner aligner_;
  std::optional<KeyframeId> unadjusted_;  // The last frame, if it became a keyframe.
  int keyframes_since_start_ = 1;
  Time last_keyframe_time_ = Time::min() / 2;
  bool owes_second_look_ = false;
  int placeable_ = 0;     // Guessed landmarks whose distances this frame would settle.
  int peak_inliers_ = 0;  // Since the newest keyframe.
};

}  // namespace stillmap
