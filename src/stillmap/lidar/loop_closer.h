#pragma once

#include <set>

#include "stillmap/lidar/place_recogniser.h"
#include "stillmap/map/slam_result.h"

namespace stillmap::lidar {

// Takes recognised places into the map: as loops of the pose graph, or by merging islands.
class LoopCloser {
 public:
  // Holds references to its arguments.
  LoopCloser(const Options& options, Map& map, SlamResult& result);

  // For each submap that is closed. Returns whether its place was recognised.
  bool Close(const PlaceRecogniser::Query& query);
  // For the first submap of a track, while it is still open.
  bool Relocalise(const PlaceRecogniser::Query& query);
  bool HasOtherIsland(KeyframeId keyframe) const;

  // Lets the loops settle that were too small to be worth it at the time.
  void Finish();

 private:
  bool Merge(const PlaceRecogniser::Query& query, Closure::Kind kind);
  void Link(KeyframeId query, const Recognition& found, Closure::Kind kind);

  const Options& options_;
  Map& map_;
  SlamResult& result_;
  PlaceRecogniser recogniser_;
  std::set<KeyframeId> strained_;
};

}  // namespace stillmap::lidar
