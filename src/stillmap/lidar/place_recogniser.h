#pragma once

#include <deque>

#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/scan_context.h"
#include "stillmap/map/map.h"

namespace stillmap::lidar {

struct Recognition {
  KeyframeId keyframe = 0;
  Pose keyframe_from_query;
  Matrix6d information;  // Of a step of that pose, as a Link has it.
  double score = 0;
};

// Finds the place of a submap among those of a map: by descriptors, and then by geometry.
class PlaceRecogniser {
 public:
  // Holds references to its arguments.
  PlaceRecogniser(const Options& options, const Map& map);

  // From now on, the keyframe can be found. The place is described by `looks`.
  void Index(KeyframeId id, const Submap& looks);

  struct Query {
    KeyframeId keyframe;
    const Submap& submap;
    const Submap& looks;
  };

  // In its own island, where it may have drifted to. Nothing if that place is linked already.
  std::optional<Recognition> FindLoop(const Query& query);
  // In any other island. Nothing unless one place alone fits.
  std::optional<Recognition> FindElsewhere(const Query& query);

 private:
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
  void FillTarget(const Query& query, KeyframeId centre);
  std::optional<Recognition> Verify(const Query& query, std::span<const Probe> probes,
                                    KeyframeId keyframe, const Pose& guess);
  std::vector<Probe> ProbesOf(const Query& query);

  const Options& options_;
  const Map& map_;
  Gicp gicp_;
  std::deque<Entry> entries_;
  SurfelMap target_;
};

}  // namespace stillmap::lidar
