#pragma once

#include <optional>
#include <set>

#include "stillmap/backend/handover.h"
#include "stillmap/backend/loop_correction.h"
#include "stillmap/backend/loop_gate.h"
#include "stillmap/backend/map_adjustment.h"
#include "stillmap/map/stage_times.h"

namespace stillmap {

// Gates loop closures, merges maps, and has the map optimised: around each new keyframe, and as
// a whole after a loop. Long jobs run beside tracking, on a copy.
class Backend {
 public:
  // Holds references to its arguments.
  Backend(Map& map, bool use_thread, StageTimes& times)
      : map_(map),
        first_new_(map.graph.keyframe_id_bound()),
        use_thread_(use_thread),
        times_(times) {}

  // Lets bundle adjustment solve for this visit's calibration warp, as DepthSource states it.
  void EstimateWarp(const std::optional<CalibrationWarp::Terms>& sigmas) { warp_sigmas_ = sigmas; }
  // Takes the first coefficient of a pair's warp from elsewhere. A young map is taken to have had
  // it all along.
  void SetPairYaw(double coefficient);
  void NoteGap(const TiedPose& last, const TiedPose& first) { gate_.NoteGap(last, first); }

  void AdjustAround(KeyframeId keyframe, Time now);
  // Closes a loop, or merges two maps in the coordinates of the older. Nothing if it refuses.
  std::optional<Closure> Close(LoopConstraint loop, Time now);
  // Puts a keyframe's map into metres.
  void Rescale(KeyframeId keyframe, double metres_per_unit);
  // Where only the IMU holds the scale, a local adjustment spans too little time to observe it.
  void WatchScale(Time now);

  // Call before each frame. Applies the results that are due, and begins the jobs that are.
  void Collect(Time now);
  // Takes over whatever is pending, as must be done before a map is removed.
  void Settle();
  // Adjusts each map that has a new keyframe, for the last time. One that is all new and has
  // measured gravity is turned so that z points up.
  void Finish();

  // Keyframes wait for a local adjustment, unless frames are too far apart to leave one out.
  bool HoldsKeyframes() const { return local_.IsPending() && !is_step_long_; }
  bool IsClosingLoop() const { return loop_.IsPending(); }

 private:
  // Adjustments of the newest keyframes, at doubling intervals.
  struct Routine {
    Time due;
    Time interval;
    bool goes_on = false;  // Once the interval is at its longest.
  };

  void ScheduleWarp(KeyframeId keyframe, Time now);
  void CloseLoop(LoopConstraint loop, Time now);
  bool MayMerge(const LoopConstraint& loop);
  void Merge(LoopConstraint loop);
  void CollectWide(Time now);
  void BeginWide(std::vector<KeyframeId> window, Time now);
  void KeepRoutine(Time now);
  template <typename Job>
  void Apply(const Job& job);
  std::optional<MapAdjustment> AdjustmentOf(std::vector<KeyframeId> window, int max_steps) const;

  Map& map_;
  KeyframeId first_new_;
  std::optional<CalibrationWarp::Terms> warp_sigmas_;
  bool use_thread_;
  StageTimes& times_;

  LoopGate gate_;
  std::set<KeyframeId> unrelaxed_;  // Queries of loops whose errors wait for the end.
  KeyframeId adjusted_keyframe_ = -1;
  bool is_step_long_ = false;  // From that keyframe to the next frame.
  // A keyframe of the map that awaits a global adjustment, and from when.
  std::optional<std::pair<KeyframeId, Time>> strained_;
  std::optional<Routine> routine_;
  bool is_warp_observable_ = false;
  KeyframeId turn_start_ = -1;    // Where the optical axis had last turned by a telling angle,
  unsigned turns_ = 0;            // and how often it has.
  KeyframeId routine_bound_ = 0;  // The keyframes that the last one knew.
  Handover<MapAdjustment> local_;
  Handover<LoopCorrection> loop_;
  Handover<MapAdjustment> global_;
};

}  // namespace stillmap
