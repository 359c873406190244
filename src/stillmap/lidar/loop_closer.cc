#include "stillmap/lidar/loop_closer.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/lidar/submap_graph.h"

namespace stillmap::lidar {
namespace {

// A smaller error waits for the end, since the pose graph's cost grows with the map.
constexpr double kUrgentErrorVoxels = 0.5;

}  // namespace

LoopCloser::LoopCloser(const Options& options, Map& map, SlamResult& result)
    : options_(options), map_(map), result_(result), recogniser_(options, map) {}

void LoopCloser::Link(KeyframeId query, const Recognition& found, Closure::Kind kind) {
  map_.AddLink({query, found.keyframe, found.keyframe_from_query, found.information});
  result_.closures.push_back({kind, map_.keyframe(query).time, map_.keyframe(found.keyframe).time,
                              found.keyframe_from_query});
}

bool LoopCloser::HasOtherIsland(KeyframeId keyframe) const {
  return std::ranges::any_of(map_.keyframes(),
                             [own = map_.keyframe(keyframe).island](const auto& entry) {
                               return entry.second.island != own;
                             });
}

bool LoopCloser::Merge(const PlaceRecogniser::Query& query, Closure::Kind kind) {
  const std::optional<Recognition> found = recogniser_.FindElsewhere(query);
  if (!found) return false;
  const IslandId own = map_.keyframe(query.keyframe).island;
  const IslandId other = map_.keyframe(found->keyframe).island;
  // Saved maps that were never joined stay apart.
  if (options_.localise_only && map_.keyframe(map_.KeyframesOf(own).front()).is_fixed) return false;
  const Pose own_from_other = map_.PoseOf(query.keyframe).Inverse() *
                              found->keyframe_from_query.Inverse() * map_.PoseOf(found->keyframe);
  // The older keeps its coordinates.
  if (other < own) {
    map_.MergeIsland(own, other, own_from_other);
  } else {
    map_.MergeIsland(other, own, own_from_other.Inverse());
  }
  Link(query.keyframe, *found, kind);
  return true;
}

bool LoopCloser::Relocalise(const PlaceRecogniser::Query& query) {
  const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
  return Merge(query, Closure::Kind::kRelocalisation);
}

bool LoopCloser::Close(const PlaceRecogniser::Query& query) {
  std::optional<Recognition> loop;
  {
    const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
    if (options_.Has(Step::kLoops)) loop = recogniser_.FindLoop(query);
    const bool has_merged = !loop && Merge(query, Closure::Kind::kMerge);
    if (!options_.localise_only) recogniser_.Index(query.keyframe, query.looks);
    if (!loop) return has_merged;
  }
  const ScopedCpuTimer timer(result_.times[Stage::kBundle]);
  Link(query.keyframe, *loop, Closure::Kind::kLoop);
  const Vector6d error =
      map_.links().back().Residual(map_.PoseOf(query.keyframe), map_.PoseOf(loop->keyframe));
  if (options_.localise_only ||
      ShiftInVoxels(error, query.submap.voxel_metres) > kUrgentErrorVoxels) {
    RelaxIsland(map_.keyframe(query.keyframe).island, map_);
  } else {
    strained_.insert(query.keyframe);
  }
  return true;
}

void LoopCloser::Finish() {
  const ScopedCpuTimer timer(result_.times[Stage::kBundle]);
  std::set<IslandId> islands;
  for (const KeyframeId id : strained_) islands.insert(map_.keyframe(id).island);
  for (const IslandId island : islands) RelaxIsland(island, map_);
}

}  // namespace stillmap::lidar
