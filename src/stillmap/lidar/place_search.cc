#include "stillmap/lidar/place_search.h"

#include "stillmap/backend/path_lengths.h"
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr int kEagerSearches = 3;
constexpr Time kSearchInterval = std::chrono::seconds(1);
constexpr double kSavedReachSubmaps = 3;

}  // namespace

void PlaceSearch::NoteFirstScan() {
  if (!options_.Has(Step::kSubmapDescriptor)) first_of_open_ = mapper_.Snapshot();
}

void PlaceSearch::NoteClosed(Map& map, KeyframeId submap) {
  if (track_.is_in_saved_map) map.graph.FixKeyframe(submap);
  track_.seeks_place = false;
  closed_ = submap;
  first_of_closed_ = std::move(first_of_open_);
}

std::optional<LoopConstraint> PlaceSearch::Search(const Map& map, Time stamp, bool is_placed) {
  if (closed_ >= 0 && !track_.is_in_saved_map) return RecogniseClosedSubmap(map);
  return is_placed && track_.seeks_place ? SeekKnownPlace(map, stamp) : std::nullopt;
}

void PlaceSearch::Conclude(const Map& map, bool is_recognised) {
  if (is_recognised) track_.seeks_place = false;
  const bool has_moved_on = closed_ >= 0 && track_.is_in_saved_map;
  if (localise_only_ && (is_recognised || has_moved_on)) FollowSavedMap(map);
  closed_ = -1;
}

std::optional<LoopConstraint> PlaceSearch::RecogniseClosedSubmap(const Map& map) {
  const Submap& closed = *map.submaps.at(closed_);
  const PlaceRecogniser::Query query{
      closed_, closed, options_.Has(Step::kSubmapDescriptor) ? closed : first_of_closed_};
  std::optional<LoopConstraint> loop;
  if (options_.Has(Step::kLoops)) loop = recogniser_.FindLoop(map, query);
  if (!loop) loop = recogniser_.FindElsewhere(map, query);
  if (!localise_only_) recogniser_.Index(query.keyframe, query.looks);
  // The saved submaps are matched with next, and must be where the loop puts them.
  if (loop && localise_only_) loop->is_urgent = true;
  return loop;
}

// For the first submap of a track, while it is still open.
std::optional<LoopConstraint> PlaceSearch::SeekKnownPlace(const Map& map, Time stamp) {
  if (track_.searches >= kEagerSearches && stamp < track_.next_search) return std::nullopt;
  ++track_.searches;
  track_.next_search = stamp + kSearchInterval;
  const Submap submap = mapper_.Snapshot();
  std::optional<LoopConstraint> found =
      recogniser_.FindElsewhere(map, {mapper_.anchor(), submap, submap});
  if (found) found->is_relocalisation = true;
  return found;
}

// Scans are matched with the saved submaps for as long as there are some near.
void PlaceSearch::FollowSavedMap(const Map& map) {
  std::vector<KeyframeId> saved =
      map.graph.KeyframesOf(map.graph.keyframe(mapper_.anchor()).map_id);
  std::erase_if(saved, [&](KeyframeId id) { return id >= saved_keyframes_; });
  saved = NearestKeyframes(map, mapper_.anchor(), saved,
                           kSavedReachSubmaps * kSubmapSpacingVoxels * mapper_.voxel_metres(),
                           LocalMapper::kWindowSubmaps);
  track_.is_in_saved_map = !saved.empty();
  mapper_.MatchWith(map, std::move(saved));
}

}  // namespace stillmap::lidar
