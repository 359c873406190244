#pragma once

#include <optional>

#include "stillmap/slam/handover.h"
#include "stillmap/slam/loop_correction.h"
#include "stillmap/slam/map_adjustment.h"

namespace stillmap {

// Has the map refined in the background: around each new keyframe, and as a whole after a loop.
class Optimiser {
 public:
  Optimiser(Map& map, bool use_thread, StageTimes& times)
      : map_(map), use_thread_(use_thread), times_(times) {}

  void AdjustAround(KeyframeId keyframe, Time now);
  void CloseLoop(KeyframeId keyframe, Recognition recognition, Time now);
  // Joins the islands of the two keyframes, in the coordinates of the older.
  void Merge(KeyframeId keyframe, const Recognition& recognition);

  // Call before each frame. Returns the keyframe whose surroundings have just been adjusted.
  std::optional<KeyframeId> Collect(Time now);
  // Takes over whatever is pending, as must be done before an island is removed.
  void Settle();
  // Adjusts each island that has a keyframe from `first_new` on, for the last time.
  void Finish(KeyframeId first_new);

  bool IsAdjustingLocally() const { return local_.IsPending(); }
  bool IsClosingLoop() const { return loop_.IsPending(); }

 private:
  template <typename Job>
  void Apply(const Job& job);
  std::optional<MapAdjustment> AdjustmentOf(IslandId island, int max_steps) const;

  Map& map_;
  bool use_thread_;
  StageTimes& times_;

  KeyframeId adjusted_keyframe_ = 0;
  // A keyframe of the island that awaits a global adjustment, and from when.
  std::optional<std::pair<KeyframeId, Time>> strained_;
  Handover<MapAdjustment> local_;
  Handover<LoopCorrection> loop_;
  Handover<MapAdjustment> global_;
};

}  // namespace stillmap
