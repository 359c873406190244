#pragma once

#include <deque>

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/scan_context.h"
#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Finds the place of a submap among those of a map: by descriptors, and then by geometry.
class PlaceRecogniser {
 public:
  // Holds a reference to the options. The keyframes of `map` can be found at once.
  PlaceRecogniser(const Options& options, const Map& map);

  // From now on, the keyframe can be found. The place is described by `looks`.
  void Index(KeyframeId id, const Submap& looks);

  struct Query {
    KeyframeId keyframe;
    const Submap& submap;
    const Submap& looks;
  };

  // In its own map, where it may have drifted to. Nothing if that place is linked already.
  std::optional<LoopConstraint> FindLoop(const Map& map, const Query& query);
  // In any other map. Nothing unless one place alone fits.
  std::optional<LoopConstraint> FindElsewhere(const Map& map, const Query& query);

 private:
  struct Recognition {
    LoopConstraint loop;
    double score = 0;
  };

  struct Entry {
    KeyframeId keyframe;
    std::array<float, 2> ranges;
    std::array<ScanContext, 2> contexts;
    Pose level_from_submap;
  };
  struct Candidate {
    KeyframeId keyframe;
    float similarity;
    Pose keyframe_from_query;
  };

  // The best first.
  template <typename Test>
  std::vector<Candidate> FindCandidates(const Query& query, const Test& may_be) const;
  void FillTarget(const Map& map, const Query& query, KeyframeId centre);
  std::optional<Recognition> Verify(const Map& map, const Query& query,
                                    std::span<const Probe> probes, KeyframeId keyframe,
                                    const Pose& guess);
  std::vector<Probe> ProbesOf(const Query& query);

  const Options& options_;
  Gicp gicp_;
  std::deque<Entry> entries_;
  SurfelMap target_;
};

}  // namespace stillmap::lidar
