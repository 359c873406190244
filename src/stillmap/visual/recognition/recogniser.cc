#include "stillmap/visual/recognition/recogniser.h"

#include <algorithm>

#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

// Of each ranking, by looks or by nearness, so many are worth their cost.
constexpr std::size_t kTriedKeyframes = 3;
constexpr double kMinSimilarityToTry = 0.2;
constexpr InlierSupport kStrongSupport{
    .firm_inliers = 40, .share_of_sought = 0.45, .share_of_weight = 0.8};
constexpr InlierSupport kBroadSupport{
    .firm_inliers = 80, .share_of_sought = 0.25, .share_of_weight = 0.8};
constexpr InlierSupport kFairSupport{
    .firm_inliers = 15, .share_of_sought = 0.12, .share_of_weight = 0.5};
constexpr InlierSupport kSlightSupport{
    .firm_inliers = 6, .share_of_sought = 0.12, .share_of_weight = 0.5};
constexpr int kFairPatterns = 10;
constexpr int kManyPatterns = 40;

std::vector<KeyframeId> KeyframesAround(const Map& map, KeyframeId last_seen) {
  std::vector<KeyframeId> keyframes = map.landmarks.Neighbours(last_seen);
  keyframes.resize(std::min(keyframes.size(), kTriedKeyframes));
  keyframes.insert(keyframes.begin(), last_seen);
  return keyframes;
}

// Two proposals that lie this close are one.
bool AreAlike(const Pose& a, const Pose& b) {
  const Pose difference = a * b.Inverse();
  return difference.translation.norm() < 0.15 && difference.AngleRadians() < 0.1;
}

// Either kind of evidence may carry a recognition if it is strong, but neither may speak against
// it. The leeway is for things that were moved, for people, and for shadows.
bool IsConvincing(const InlierSupport& support, const Agreement& agreement, bool has_depth) {
  // Inferred depth misplaces patterns between the landmarks, which must then make up for it.
  if (!has_depth && support.Reaches(kBroadSupport)) {
    return agreement.other_pattern < agreement.same_pattern;
  }
  if (agreement.seen_through > 0.35 * agreement.same_surface + 200 ||
      agreement.other_pattern > 0.3 * agreement.same_pattern) {
    return false;
  }
  return support.Reaches(kStrongSupport) ||
         (support.Reaches(kFairSupport) && agreement.same_pattern >= kFairPatterns) ||
         (support.Reaches(kSlightSupport) && agreement.same_pattern >= kManyPatterns);
}

}  // namespace

Recogniser::Recogniser(const Grid& grid, MotionMode mode)
    : grid_(grid),
      surface_(grid),
      extractor_(grid),
      aligner_(grid),
      refiner_(grid, mode, unused_seconds_, unused_seconds_),
      nearby_(grid) {}

// Where depth is inferred, that is done anew each time, as the landmarks may have moved.
RgbdImage Recogniser::RgbdOf(const Map& map, KeyframeId id) {
  const Keyframe& keyframe = map.graph.keyframe(id);
  const KeyframeView& stored = map.views.at(id);
  RgbdImage rgbd = WithHindsight(grid_, stored.images->rgbd, stored.background);
  if (keyframe.scale != Scale::kMeasured) {
    surface_.Span(map, id, keyframe.shot.camera_from_world);
    surface_.Shape(rgbd);
  }
  return rgbd;
}

std::optional<Registration> Recogniser::RegisterWith(const Map& map,
                                                     std::span<const Feature> features,
                                                     KeyframeId id) {
  const std::span<const Feature> stored = index_.FeaturesOf(id);
  std::vector<Feature> theirs(stored.begin(), stored.end());
  const bool is_measured = map.graph.keyframe(id).scale == Scale::kMeasured;
  if (is_measured && grid_.noise().IsMeasured()) {
    // Far from a stereo pair, depths are too rough to be compared.
    if (std::optional<Registration> found = Register(features, theirs)) return found;
  }
  if (!is_measured) {
    surface_.Span(map, id, map.graph.PoseOf(id));
    for (Feature& feature : theirs) {
      const int cell =
          grid_.CellOf(grid_.camera().PixelOf(feature.point.hnormalized().cast<double>()));
      feature.point *=
          surface_.DepthOf(cell % grid_.width(), cell / grid_.width()) / feature.point.z();
    }
  }
  return RegisterRays(features, theirs);
}

double Recogniser::ScaleOf(const Map& map, const Recognition& recognition,
                           const RgbdImage& own) const {
  const Pose pose = recognition.camera_from_keyframe * map.graph.PoseOf(recognition.keyframe);
  std::vector<double> ratios;
  for (const auto& [id, serial, sighting] : recognition.landmarks) {
    const float depth = own[grid_.finer().CellOf(sighting.pixel)].Depth();
    if (depth > 0) ratios.push_back((pose * map.landmarks[id].position).z() / depth);
  }
  return ratios.empty() ? 1 : Median(std::move(ratios));
}

void Recogniser::Follow(const Map& map) {
  std::erase_if(indexed_, [&](KeyframeId id) {
    if (map.graph.keyframes().contains(id)) return false;
    index_.Remove(id);
    return true;
  });
  for (; next_to_index_ < map.graph.keyframe_id_bound(); ++next_to_index_) {
    if (!map.graph.keyframes().contains(next_to_index_)) continue;
    Index(map, next_to_index_);
    indexed_.push_back(next_to_index_);
  }
}

void Recogniser::Reindex(const Map& map, KeyframeId id) {
  if (id >= next_to_index_ || !map.graph.keyframes().contains(id)) return;
  index_.Remove(id);
  Index(map, id);
}

void Recogniser::Index(const Map& map, KeyframeId id) {
  index_.Add(id, extractor_.Extract(map.views.at(id).images->pyramid, RgbdOf(map, id)));
}

std::optional<Recognition> Recogniser::Relocalise(const Map& map, Query query,
                                                  std::optional<KeyframeId> last_seen) {
  Follow(map);
  std::vector<KeyframeId> candidates;
  if (last_seen) candidates = KeyframesAround(map, *last_seen);
  const std::vector<Feature> features = FeaturesOf(query);
  return Choose(map, query, Propose(map, features, candidates, nullptr), nullptr);
}

std::optional<Pose> Recogniser::FindStep(const Map& map, Query query, KeyframeId last_seen) {
  Follow(map);
  const std::vector<Feature> features = FeaturesOf(query);
  for (const KeyframeId id : KeyframesAround(map, last_seen)) {
    const std::optional<Registration> found = RegisterWith(map, features, id);
    if (!found || found->inliers < kMinTellingPairs) continue;
    Pose pose = found->query_from_reference * map.graph.PoseOf(id);
    const Agreement agreement = Compare(map, std::array{id}, query.rgbd, pose);
    if (agreement.other_pattern < agreement.same_pattern) return pose;
  }
  return std::nullopt;
}

std::vector<Feature> Recogniser::FeaturesOf(Query& query) {
  if (!grid_.noise().IsMeasured()) {
    surface_.Clear();
    surface_.Shape(query.rgbd);
  }
  return extractor_.Extract(query.view.pyramid, query.rgbd);
}

std::optional<Recognition> Recogniser::FindLoop(const Map& map, Query query, KeyframeId keyframe) {
  Follow(map);
  own_.Find(map, keyframe);
  if (own_.ids().size() == map.graph.keyframes().size()) return std::nullopt;
  query.rgbd = RgbdOf(map, keyframe);
  const std::optional<KeyframeId> closest = ClosestOutside(map, query, keyframe);
  std::vector<KeyframeId> candidates;
  if (closest) candidates.push_back(*closest);
  std::vector<Proposal> proposals = Propose(map, index_.FeaturesOf(keyframe), candidates, &own_);
  // With little drift, the pose itself is guess enough.
  if (closest) proposals.push_back({*closest, map.graph.PoseOf(keyframe), 0});
  std::optional<Recognition> found = Choose(map, query, proposals, &own_);
  if (found && !(map.graph.keyframe(keyframe).KnowsScale() &&
                 map.graph.keyframe(found->keyframe).KnowsScale())) {
    found->scale = ScaleOf(map, *found, query.rgbd);
  }
  return found;
}

std::optional<KeyframeId> Recogniser::ClosestOutside(const Map& map, const Query& query,
                                                     KeyframeId keyframe) {
  std::vector<KeyframeId> others = map.graph.KeyframesOf(map.graph.keyframe(keyframe).map_id);
  std::erase_if(others, [&](KeyframeId id) { return own_.Contains(id); });
  if (others.empty()) return std::nullopt;
  nearby_.Find(map, others, map.graph.PoseOf(keyframe), query.view.surfaces);
  if (nearby_.similarity() < kMinSimilarityToTry) return std::nullopt;
  return nearby_.closest();
}

// The strongest first.
std::vector<Recogniser::Proposal> Recogniser::Propose(const Map& map,
                                                      std::span<const Feature> features,
                                                      std::vector<KeyframeId> candidates,
                                                      const Neighbourhood* barred) {
  const auto is_new = [&](KeyframeId id) {
    return (barred == nullptr || !barred->Contains(id)) && std::ranges::count(candidates, id) == 0;
  };
  for (const KeyframeId id : index_.Search(features, kTriedKeyframes, is_new).places) {
    candidates.push_back(id);
  }
  std::vector<Proposal> proposals;
  for (const KeyframeId id : candidates) {
    if (const std::optional<Registration> found = RegisterWith(map, features, id)) {
      proposals.push_back({id, found->query_from_reference * map.graph.PoseOf(id), found->inliers});
    }
  }
  std::ranges::stable_sort(proposals, std::greater(), &Proposal::strength);
  return proposals;
}

// If the frame fits two places of one map, there is no telling which it shows.
std::optional<Recognition> Recogniser::Choose(const Map& map, const Query& query,
                                              const std::vector<Proposal>& proposals,
                                              const Neighbourhood* barred) {
  std::optional<Recognition> chosen;
  for (const Proposal& proposal : proposals) {
    if (!chosen) {
      chosen = Verify(map, query, proposal, barred);
      continue;
    }
    if (map.graph.keyframe(proposal.keyframe).map_id !=
        map.graph.keyframe(chosen->keyframe).map_id) {
      continue;
    }
    const Pose pose = chosen->camera_from_keyframe * map.graph.PoseOf(chosen->keyframe);
    if (proposal.strength == 0 || AreAlike(proposal.camera_from_world, pose)) continue;
    const std::optional<Recognition> rival = Verify(map, query, proposal, barred);
    if (rival && !AreAlike(rival->camera_from_keyframe * map.graph.PoseOf(rival->keyframe), pose)) {
      return std::nullopt;
    }
  }
  return chosen;
}

std::optional<Recognition> Recogniser::Verify(const Map& map, const Query& query,
                                              const Proposal& proposal,
                                              const Neighbourhood* barred) {
  constexpr double kSweepSigmaRadians = 0.005;
  const Pose keyframe_from_world = map.graph.PoseOf(proposal.keyframe);
  Pose pose = proposal.camera_from_world;
  PoseMeasurement measured;
  if (const auto aligned =
          aligner_.Align(map.views.at(proposal.keyframe).background, query.view.surfaces,
                         pose * keyframe_from_world.Inverse())) {
    pose = aligned->current_from_reference * keyframe_from_world;
    measured = {pose, aligned->information};
  }
  // Most wrong proposals end here, at little cost.
  const Agreement first = Compare(map, std::array{proposal.keyframe}, query.rgbd, pose);
  if (first.other_pattern > 2 * first.same_pattern + 5) return std::nullopt;

  theirs_.Find(map, proposal.keyframe, barred);
  const auto locate = [&](const Pose& guess) {
    return refiner_.Locate(map, theirs_, query.view, query.observer, guess,
                           {{guess, query.sweep}, 0.1, 0.1, kSweepSigmaRadians, measured});
  };
  Fix fix = locate(pose);
  if (fix.support.firm_inliers < kSlightSupport.firm_inliers / 2) return std::nullopt;
  fix = refiner_.Refit(locate(fix.shot.camera_from_world));
  pose = fix.shot.camera_from_world;
  const std::span<const KeyframeId> nearby = refiner_.nearby().ids();
  const Agreement agreement =
      Compare(map, nearby.first(std::min(nearby.size(), kTriedKeyframes)), query.rgbd, pose);
  if (!IsConvincing(fix.support, agreement, grid_.noise().IsMeasured())) return std::nullopt;

  const KeyframeId closest = refiner_.nearby().closest();
  Recognition recognition{closest,
                          pose * map.graph.PoseOf(closest).Inverse(),
                          refiner_.InformationOf(fix),
                          measured.information,
                          {}};
  const Matches& matches = refiner_.matches();
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const Match& match = matches.found[i];
    const Correspondence& seen = matches.correspondences[i];
    if (!match.inlier) continue;
    recognition.landmarks.push_back({match.landmark,
                                     map.landmarks[match.landmark].serial,
                                     {0, match.pixel, match.observation, seen.weight}});
  }
  return recognition;
}

// Only the map's surfaces are looked for in the frame, since what stands in the frame may be
// people.
Agreement Recogniser::Compare(const Map& map, std::span<const KeyframeId> keyframes,
                              const RgbdImage& rgbd, const Pose& camera_from_world) {
  Agreement agreement;
  for (const KeyframeId id : keyframes) {
    agreement += CompareViews(grid_, RgbdOf(map, id), rgbd,
                              camera_from_world * map.graph.PoseOf(id).Inverse());
  }
  return agreement;
}

}  // namespace stillmap
