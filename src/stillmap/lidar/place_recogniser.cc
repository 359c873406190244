#include "stillmap/lidar/place_recogniser.h"

#include "stillmap/backend/path_lengths.h"
#include "stillmap/lidar/local_mapper.h"
#include "stillmap/lidar/scene_scale.h"
#include "stillmap/lidar/witnesses.h"

namespace stillmap::lidar {
namespace {

constexpr std::size_t kComparedContexts = 10;
constexpr float kMinSimilarity = 0.45F;
constexpr std::size_t kVerifiedPlaces = 4;
constexpr int kSubmapsToEachSide = 2;
// A place that links reach within so many submaps needs no further one.
constexpr double kLinkedSubmaps = 5;

// In the direction that fits worst.
constexpr double kMinExplainedShare = 0.5;

// A smaller error may wait for the end of the visit.
constexpr double kUrgentErrorVoxels = 0.5;

DriftModel DriftOf(const Submap& query) {
  return {
      .metres = kSubmapSpacingVoxels * double{query.voxel_metres} * Eigen::Array3d(1.25, 1.25, 0.5),
      .metres_per_metre = {0.03, 0.03, 0.02},
      .radians = 0.15,
      .radians_per_metre = 5e-4,
      .level_from_query = query.ground.LevelFromOwn().rotation};
}

}  // namespace

PlaceRecogniser::PlaceRecogniser(const Options& options, const Map& map)
    : options_(options), gicp_(options) {
  for (const auto& [id, submap] : map.submaps) Index(id, *submap);
}

void PlaceRecogniser::Index(KeyframeId id, const Submap& looks) {
  const std::vector<Eigen::Vector3f> points = LevelPointsOf(looks);
  const std::array<float, 2> ranges = ContextRangesFor(looks.voxel_metres);
  entries_.push_back({id,
                      ranges,
                      {Describe(points, options_.descriptor, ranges[0]),
                       Describe(points, options_.descriptor, ranges[1])},
                      looks.ground.LevelFromOwn()});
}

template <typename Test>
std::vector<PlaceRecogniser::Candidate> PlaceRecogniser::FindCandidates(const Query& query,
                                                                        const Test& may_be) const {
  const float range = ContextRangesFor(query.looks.voxel_metres)[0];
  std::vector<const Entry*> entries;
  std::vector<const ScanContext*> contexts;
  for (const Entry& entry : entries_) {
    const auto own = std::ranges::find(entry.ranges, range);
    if (own == entry.ranges.end() || !may_be(entry.keyframe)) continue;
    entries.push_back(&entry);
    contexts.push_back(&entry.contexts[own - entry.ranges.begin()]);
  }
  if (entries.empty()) return {};
  const std::vector<ScanContext> sought =
      DescribeAround(LevelPointsOf(query.looks), options_.descriptor, range);
  std::vector<Candidate> candidates;
  for (const std::size_t i : NearestByRingKey(sought, contexts, kComparedContexts)) {
    const auto [similarity, stored_from_query] = Compare(sought, *contexts[i]);
    if (similarity < kMinSimilarity) continue;
    candidates.push_back({entries[i]->keyframe, similarity,
                          entries[i]->level_from_submap.Inverse() * stored_from_query *
                              query.looks.ground.LevelFromOwn()});
  }
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::similarity);
  return candidates;
}

std::vector<Probe> PlaceRecogniser::ProbesOf(const Query& query) {
  return ChooseProbes(query.submap.StillPositions(), query.submap.voxel_metres, kProbesOfSubmap,
                      target_);
}

// Only a track's own neighbours are sure to be where the map has them.
void PlaceRecogniser::FillTarget(const Map& map, const Query& query, KeyframeId centre) {
  const Keyframe& middle = map.graph.keyframe(centre);
  target_.Reset(std::max(query.submap.voxel_metres, map.submaps.at(centre)->voxel_metres));
  for (KeyframeId id = std::max(centre - kSubmapsToEachSide, 0);
       id <= std::min(centre + kSubmapsToEachSide, query.keyframe - 1); ++id) {
    if (!map.graph.keyframes().contains(id)) continue;
    const Keyframe& other = map.graph.keyframe(id);
    if (other.map_id != middle.map_id || other.visit != middle.visit) continue;
    target_.Add(Moved(map.submaps.at(id)->StillPositions(),
                      map.graph.PoseOf(centre) * map.graph.PoseOf(id).Inverse()));
  }
}

std::optional<PlaceRecogniser::Recognition> PlaceRecogniser::Verify(const Map& map,
                                                                    const Query& query,
                                                                    std::span<const Probe> probes,
                                                                    KeyframeId keyframe,
                                                                    const Pose& guess) {
  const auto [pose, fit] = AlignRigidly(gicp_, probes, target_, guess, Reach::kBlocks);
  const Submap& stored = *map.submaps.at(keyframe);
  // Submaps that meet the same things at other times disagree one way only.
  const double conflict = std::min(
      SeenThroughShare(query.submap.StillPositions(), query.submap, stored.ranges, pose),
      SeenThroughShare(stored.StillPositions(), stored, query.submap.ranges, pose.Inverse()));
  if (options_.Has(Step::kVerification) &&
      (fit.degenerate_directions > 0 || fit.Shares()[0] < kMinExplainedShare ||
       conflict > kSlightConflictShare)) {
    return std::nullopt;
  }
  // A link turns about the keyframe, and the fit about the query.
  const Matrix6d pivot = Adjoint({.translation = -pose.translation});
  const Matrix6d information = LinkInformationOf(fit.information, target_.voxel_metres());
  Recognition found;
  found.loop.query = query.keyframe;
  found.loop.link = {query.keyframe, keyframe, pose, pivot.transpose() * information * pivot};
  found.loop.information_without_landmarks = found.loop.link.information;
  found.score = fit.Score();
  return found;
}

std::optional<LoopConstraint> PlaceRecogniser::FindLoop(const Map& map, const Query& query) {
  const Keyframe& own = map.graph.keyframe(query.keyframe);
  const double voxel = query.submap.voxel_metres;
  std::map<KeyframeId, double> ways = PathLengths(map).From(query.keyframe);
  const DriftModel drift = DriftOf(query.submap);
  const Pose query_from_world = map.graph.PoseOf(query.keyframe);
  std::vector<bool> may_be(map.graph.keyframe_id_bound());
  for (const Entry& entry : entries_) {
    const KeyframeId id = entry.keyframe;
    const bool is_recent = id >= query.keyframe - LocalMapper::kWindowSubmaps &&
                           map.graph.keyframe(id).visit == own.visit;
    if (is_recent || !ways.contains(id)) continue;
    const bool is_near =
        drift.Reaches(query_from_world * map.graph.PoseOf(id).Inverse().translation, ways[id]);
    const bool is_linked = ways[id] < kLinkedSubmaps * kSubmapSpacingVoxels * voxel;
    may_be[id] = !is_linked && (is_near || !options_.Has(Step::kEllipsoid));
  }
  std::vector<Candidate> candidates =
      FindCandidates(query, [&](KeyframeId id) { return may_be[id]; });
  if (candidates.empty()) return std::nullopt;
  candidates.resize(std::min(candidates.size(), kVerifiedPlaces));

  const std::vector<Probe> probes = ProbesOf(query);
  for (const auto& [id, similarity, described] : candidates) {
    FillTarget(map, query, id);
    const Pose believed = map.graph.PoseOf(id) * map.graph.PoseOf(query.keyframe).Inverse();
    for (const Pose& guess : {described, believed}) {
      std::optional<Recognition> found = Verify(map, query, probes, id, guess);
      if (!found) continue;
      LoopConstraint& loop = found->loop;
      if (options_.Has(Step::kEllipsoid)) loop.drift = drift;
      if (loop.drift && !drift.Allows(loop.ErrorIn(map), ways[id])) continue;
      loop.is_urgent = ShiftInVoxels(loop.link.Residual(query_from_world, map.graph.PoseOf(id)),
                                     query.submap.voxel_metres) > kUrgentErrorVoxels;
      return loop;
    }
  }
  return std::nullopt;
}

std::optional<LoopConstraint> PlaceRecogniser::FindElsewhere(const Map& map, const Query& query) {
  const MapId own = map.graph.keyframe(query.keyframe).map_id;
  const std::vector<Candidate> candidates =
      FindCandidates(query, [&](KeyframeId id) { return map.graph.keyframe(id).map_id != own; });
  if (candidates.empty()) return std::nullopt;
  const std::vector<Probe> probes = ProbesOf(query);
  const auto are_alike = [&](const Recognition& known, KeyframeId id, const Pose& pose,
                             double voxels) {
    const Pose difference =
        (map.graph.PoseOf(known.loop.match()).Inverse() * known.loop.MatchFromQuery()).Inverse() *
        map.graph.PoseOf(id).Inverse() * pose;
    return map.graph.keyframe(id).map_id == map.graph.keyframe(known.loop.match()).map_id &&
           ShiftInVoxels(difference.ToStep(), query.submap.voxel_metres) < voxels;
  };
  std::vector<Recognition> places;
  std::size_t tried = 0;
  for (const Candidate& candidate : candidates) {
    const auto is_known = [&](const Pose& pose, double voxels) {
      return std::ranges::any_of(places, [&](const Recognition& known) {
        return are_alike(known, candidate.keyframe, pose, voxels);
      });
    };
    if (is_known(candidate.keyframe_from_query, 2 * kSubmapSpacingVoxels)) continue;
    if (++tried > kVerifiedPlaces) break;
    FillTarget(map, query, candidate.keyframe);
    const auto found =
        Verify(map, query, probes, candidate.keyframe, candidate.keyframe_from_query);
    if (found && !is_known(found->loop.MatchFromQuery(), 2)) places.push_back(*found);
  }
  std::ranges::stable_sort(places, std::greater(), &Recognition::score);
  // A second place that fits as well leaves both in doubt. Separate maps may well hold the same
  // place.
  const bool has_rival = std::ranges::any_of(places, [&](const Recognition& other) {
    return &other != places.data() && other.score > kRivalShare * places[0].score &&
           map.graph.keyframe(other.loop.match()).map_id ==
               map.graph.keyframe(places[0].loop.match()).map_id;
  });
  if (places.empty() || has_rival) return std::nullopt;
  return places[0].loop;
}

}  // namespace stillmap::lidar
