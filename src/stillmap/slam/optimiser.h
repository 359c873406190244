#pragma once

#include <optional>

#include "stillmap/slam/handover.h"
#include "stillmap/slam/loop_correction.h"
#include "stillmap/slam/map_adjustment.h"

namespace stillmap {

// Has the map refined in the background: around each new keyframe, and as a whole after a loop.
class Optimiser {
 public:
  // `warp_sigma` is that of DepthSource.
  Optimiser(Map& map, double warp_sigma, bool use_thread, StageTimes& times)
      : map_(map),
        first_new_(map.keyframe_id_bound()),
        warp_sigma_(warp_sigma),
        use_thread_(use_thread),
        times_(times) {}

  void AdjustAround(KeyframeId keyframe, Time now);
  void CloseLoop(KeyframeId keyframe, Recognition recognition, Time now);
  // Joins the islands of the two keyframes, in the coordinates of the older.
  void Merge(KeyframeId keyframe, Recognition recognition);
  // Puts a keyframe's island into metres.
  void Rescale(KeyframeId keyframe, double metres_per_unit);
  // Where only the IMU holds the scale, a local adjustment spans too little time to feel it.
  void WatchScale(Time now);

  // Call before each frame. Returns the keyframe whose surroundings have just been adjusted.
  std::optional<KeyframeId> Collect(Time now);
  // Takes over whatever is pending, as must be done before an island is removed.
  void Settle();
  // Adjusts each island that has a new keyframe, for the last time. One that is all new and has
  // felt gravity is turned so that z points up.
  void Finish();

  bool IsAdjustingLocally() const { return local_.IsPending(); }
  bool IsClosingLoop() const { return loop_.IsPending(); }

 private:
  // Adjustments of the newest keyframes, at doubling intervals.
  struct Routine {
    Time due;
    Time interval;
    bool goes_on = false;  // Once the interval is at its longest.
  };

  void BeginWide(std::vector<KeyframeId> window, Time now);
  void KeepRoutine(Time now);
  template <typename Job>
  void Apply(const Job& job);
  std::optional<MapAdjustment> AdjustmentOf(std::vector<KeyframeId> window, int max_steps) const;

  Map& map_;
  KeyframeId first_new_;
  double warp_sigma_;
  bool use_thread_;
  StageTimes& times_;

  KeyframeId adjusted_keyframe_ = -1;
  // A keyframe of the island that awaits a global adjustment, and from when.
  std::optional<std::pair<KeyframeId, Time>> strained_;
  std::optional<Routine> routine_;
  KeyframeId routine_bound_ = 0;  // The keyframes that the last one knew.
  Handover<MapAdjustment> local_;
  Handover<LoopCorrection> loop_;
  Handover<MapAdjustment> global_;
};

}  // namespace stillmap
