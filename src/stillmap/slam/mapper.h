#pragma once

#include <optional>

#include "stillmap/slam/landmark_seeder.h"
#include "stillmap/slam/optimiser.h"
#include "stillmap/vision/depth_aligner.h"

namespace stillmap {

// Grows the map from tracked frames, and prunes it.
class Mapper {
 public:
  Mapper(const Grid& grid, DepthSource& depth, Map& map, Optimiser& optimiser, StageTimes& times);

  // Makes this frame the first keyframe of an island, unless it has too little to track.
  std::optional<KeyframeId> StartIsland(const Frame& images, const TrackedFrame& frame);

  // Learns from a tracked frame. Returns its id if it became a keyframe.
  std::optional<KeyframeId> Update(const Frame& images, const TrackedFrame& frame);

 private:
  void UpdateRecords(const Matches& matches);
  void PlaceGuessed(const TrackedFrame& frame);
  bool WantsKeyframe(const TrackedFrame& frame);
  const std::vector<Seed>& FindSeeds(const TrackedFrame& frame);
  bool IsMasked(const TrackedFrame& frame, const Seed& seed) const;
  KeyframeId AddKeyframe(IslandId island, const Frame& images, const TrackedFrame& frame,
                         const std::vector<Seed>& seeds);
  std::shared_ptr<const KeyframeImages> KeepImages(const TrackedFrame& frame) const;
  Link MeasureLink(KeyframeId closest, KeyframeId keyframe, const TrackedFrame& frame);
  void BeginAdjustment(KeyframeId keyframe, const TrackedFrame& next);

  const Grid& grid_;
  DepthSource& depth_;
  Map& map_;
  Optimiser& optimiser_;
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
