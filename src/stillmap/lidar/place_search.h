#pragma once

#include <optional>

#include "stillmap/lidar/local_mapper.h"
#include "stillmap/lidar/place_recogniser.h"

namespace stillmap::lidar {

// Decides when a track's place is sought: often while it is new, and then for each submap that
// closes. To localise, it keeps the saved submaps around in the mapper's target.
class PlaceSearch {
 public:
  // Holds references to the first two. `map` is that of earlier visits.
  PlaceSearch(const Options& options, LocalMapper& mapper, const Map& map, bool localise_only)
      : options_(options),
        mapper_(mapper),
        localise_only_(localise_only),
        saved_keyframes_(map.graph.keyframe_id_bound()),
        recogniser_(options, map) {}

  void BeginTrack(const Map& map) { track_ = {.seeks_place = map.graph.MapIds().size() > 1}; }
  // The mapper has taken a submap's first scan.
  void NoteFirstScan();
  // The mapper has moved on from a submap.
  void NoteClosed(Map& map, KeyframeId submap);

  // Call both for each scan. `is_placed` if the open submap has the scan where it belongs.
  std::optional<LoopConstraint> Search(const Map& map, Time stamp, bool is_placed);
  void Conclude(const Map& map, bool is_recognised);

 private:
  struct TrackState {
    bool seeks_place = false;
    int searches = 0;
    Time next_search{};
    bool is_in_saved_map = false;
  };

  std::optional<LoopConstraint> RecogniseClosedSubmap(const Map& map);
  std::optional<LoopConstraint> SeekKnownPlace(const Map& map, Time stamp);
  void FollowSavedMap(const Map& map);

  const Options& options_;
  LocalMapper& mapper_;
  bool localise_only_;
  KeyframeId saved_keyframes_;
  PlaceRecogniser recogniser_;
  TrackState track_;
  KeyframeId closed_ = -1;  // By the current scan.
  // Only without submap descriptors: the first scans of that submap, and of the open one.
  Submap first_of_closed_;
  Submap first_of_open_;
};

}  // namespace stillmap::lidar
