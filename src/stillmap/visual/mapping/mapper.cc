#include "stillmap/visual/mapping/mapper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/definite.h"
#include "stillmap/map/guessed_landmarks.h"
#include "stillmap/visual/options.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

constexpr int kMinSeedsToStart = 30;
// Of the inliers. Until they are placed, guessed landmarks hardly hold the position.
constexpr double kMaxPlaceableShare = 0.4;
// With fewer, that share shrinks.
constexpr double kPlentyOfInliers = 250;
constexpr float kMaxMissRate = 0.8F;
// How far one frame moves a landmark's running means.
constexpr float kHitPace = 0.2F;
constexpr float kMissPace = 0.07F;
constexpr float kOutlierPace = 0.15F;
constexpr float kSeenThroughPace = 0.35F;
constexpr float kMotionPace = 0.3F;
// Someone who passes in front of an old landmark that stays in place is no reason to drop it.
constexpr float kSeasonedMotionPace = 0.075F;

constexpr double kMinShareOfPeakInliers = 0.65;
// A new map has had no chance to tell what moves, so its first keyframes come sooner.
constexpr Time kFirstKeyframeInterval = std::chrono::milliseconds(200);
constexpr int kSettledKeyframes = 5;

// A keyframe of this age shows that the camera has come back, or has stayed.
constexpr Time kRevisitAge = std::chrono::seconds(4);
constexpr double kMinUnknownShare = 0.1;
// With so few, the track may break before the next keyframe is due.
constexpr int kScarceInliers = 50;

}  // namespace

Mapper::Mapper(const Grid& grid, DepthSource& depth, const Map& map, StageTimes& times)
    : grid_(grid), depth_(depth), times_(times), seeder_(grid), aligner_(grid) {
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    visit_ = std::max(visit_, keyframe.visit + 1);
  }
}

std::span<const Seed> Mapper::SeedsToStartFrom(const TrackedFrame& frame) {
  const std::vector<Seed>& seeds = FindSeeds(frame);
  const auto is_firm = [&](const Seed& seed) {
    if (IsMasked(frame, seed)) return false;
    const Observation& seen = seed.observation;
    const double doubt_share = 1 / (seen.value.z() * seen.depth_whitening);
    return doubt_share < (seen.depth_is_guess ? kRoughlyPlacedDoubt : 1);
  };
  if (std::ranges::count_if(seeds, is_firm) >= kMinSeedsToStart) return seeds;
  // A plain scene will do if its surfaces fix all of the pose.
  const auto aligned =
      aligner_.Align(frame.motion_estimator.MakeLayer(frame.view), frame.view.surfaces, {});
  if (!aligned || !IsPositiveDefinite(aligned->information - Matrix6d::Identity())) return {};
  return seeds;
}

KeyframeId Mapper::StartMap(Map& map, const Frame& images, const TrackedFrame& frame,
                            std::span<const Seed> seeds) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  keyframes_since_start_ = 0;
  return AddKeyframe(map, map.graph.AddMapId(), images, frame, seeds);
}

std::optional<KeyframeId> Mapper::Learn(Map& map, const TrackedFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  PlaceGuessed(map, frame);
  if (frame.is_measured) UpdateRecords(map, frame.matches);
  peak_inliers_ = std::max(peak_inliers_, frame.inliers);
  const std::optional<KeyframeId> keyframe = std::exchange(unadjusted_, std::nullopt);
  return keyframe && SettleVelocity(map, *keyframe, frame) ? keyframe : std::nullopt;
}

std::optional<KeyframeId> Mapper::InsertKeyframeIfDue(Map& map, const Frame& images,
                                                      const TrackedFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  if (!WantsKeyframe(map, frame)) return std::nullopt;
  const std::vector<Seed>& seeds = FindSeeds(frame);
  // The IMU carries the track through a covered lens.
  if (!frame.is_measured && frame.inliers == 0 && std::ssize(seeds) < kMinSeedsToStart) {
    return std::nullopt;
  }
  const KeyframeId closest = frame.closest_keyframe;
  const KeyframeId id = AddKeyframe(map, map.graph.keyframe(closest).map_id, images, frame, seeds);
  map.graph.AddLink(MeasureLink(map, closest, id, frame));
  return id;
}

// Walls and floors hold the pose where the landmarks are few, or sit on someone who sways.
Link Mapper::MeasureLink(const Map& map, KeyframeId closest, KeyframeId keyframe,
                         const TrackedFrame& frame) {
  Link link{closest, keyframe, map.graph.PoseOf(keyframe) * map.graph.PoseOf(closest).Inverse(),
            frame.information};

  if (const auto aligned =
          aligner_.Align(map.views.at(closest).background, frame.view.surfaces, link.b_from_a)) {
    link.b_from_a = aligned->current_from_reference;
    link.information += aligned->information;
  }
  return link;
}

void Mapper::PlaceGuessed(Map& map, const TrackedFrame& frame) {
  placeable_ = 0;
  for (const Match& match : frame.matches.found) {
    if (match.inlier && IsGuessed(map.landmarks[match.landmark]) &&
        FollowParallax(map, match.landmark, match.observation, frame.shot)) {
      ++placeable_;
    }
  }
}

void Mapper::UpdateRecords(Map& map, const Matches& matches) {
  const auto judge = [&](LandmarkId id, float missed, float pace) {
    TrackRecord& record = map.landmarks.record(id);
    record.miss_rate = std::lerp(record.miss_rate, missed, pace);
    if (record.miss_rate > kMaxMissRate || record.motion > kMaxMotionToKeep) {
      map.landmarks.Remove(id);
    }
  };
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const Match& match = matches.found[i];
    TrackRecord& record = map.landmarks.record(match.landmark);
    const float pace = std::lerp(kMotionPace, kSeasonedMotionPace,
                                 match.inlier ? std::sqrt(record.Experience()) : 0);
    // Without depth, the mover may be something in front of the landmark.
    if (matches.correspondences[i].observation.depth_whitening > 0) {
      record.motion = std::lerp(record.motion, match.motion, pace);
    }
    if (match.inlier) ++record.hits;
    judge(match.landmark, match.inlier ? 0 : 1, match.inlier ? kHitPace : kOutlierPace);
  }
  for (const Miss& miss : matches.missed) {
    judge(miss.landmark, 1, miss.seen_through ? kSeenThroughPace : kMissPace);
  }
}

bool Mapper::WantsKeyframe(const Map& map, const TrackedFrame& frame) {
  if (!frame.knows_motion) return false;
  const double plenty = std::min(frame.inliers / kPlentyOfInliers, 1.0);
  if (!frame.oldest_alike || placeable_ > plenty * kMaxPlaceableShare * frame.inliers) return true;
  const Keyframe& oldest = map.graph.keyframe(*frame.oldest_alike);
  const Time interval = keyframes_since_start_ * kFirstKeyframeInterval;
  const bool is_time = frame.view.time > last_keyframe_time_ + interval;
  const bool is_fading = frame.inliers < kMinShareOfPeakInliers * peak_inliers_;
  if (oldest.visit == visit_ && frame.view.time - oldest.time < kRevisitAge) {
    return is_time || is_fading;
  }
  // A known view is worth another keyframe only if it has changed.
  if (is_fading && frame.inliers < kScarceInliers) return true;
  if (!is_time) return false;
  const bool has_changed = frame.motion_estimator.UnknownShare(frame.view) > kMinUnknownShare;
  // The dense map believes a change since the last visit only once two keyframes have seen it.
  return std::exchange(owes_second_look_, has_changed && oldest.visit != visit_) || has_changed;
}

const std::vector<Seed>& Mapper::FindSeeds(const TrackedFrame& frame) {
  depth_.Assume({frame.velocity});
  return seeder_.Find(frame, Observer(grid_, depth_, frame.velocity));
}

bool Mapper::IsMasked(const TrackedFrame& frame, const Seed& seed) const {
  return frame.view.MarkAt(grid_.CellOf(seed.pixel)) != Mark::kNone;
}

KeyframeId Mapper::AddKeyframe(Map& map, MapId map_id, const Frame& images,
                               const TrackedFrame& frame, std::span<const Seed> seeds) {
  Keyframe keyframe{map_id, visit_, frame.view.time, frame.shot, frame.velocity};
  if (!grid_.noise().IsMeasured()) {
    const bool is_metric =
        frame.closest_keyframe >= 0 && map.graph.keyframe(frame.closest_keyframe).KnowsScale();
    keyframe.scale = is_metric ? Scale::kInferred : Scale::kUnknown;
  }
  const KeyframeId id = map.graph.AddKeyframe(std::move(keyframe));
  map.views[id] = {KeepImages(frame), frame.motion_estimator.MakeLayer(frame.view)};
  unadjusted_ = id;
  last_keyframe_time_ = frame.view.time;
  keyframes_since_start_ = std::min(keyframes_since_start_ + 1, kSettledKeyframes);
  peak_inliers_ = 0;
  for (std::size_t i = 0; i < frame.matches.found.size(); ++i) {
    const Match& match = frame.matches.found[i];
    const Correspondence& seen = frame.matches.correspondences[i];
    if (match.inlier && seen.weight > 0 && map.landmarks.Has(match.landmark)) {
      map.landmarks.AddSighting(match.landmark, {id, match.pixel, match.observation, seen.weight});
    }
  }
  map.landmarks.RemoveTransient(id);
  for (const Seed& seed : seeds) {
    const auto& [pixel, observation] = seed;
    const Rgb& colour = images.colour(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
    const LandmarkId added =
        map.landmarks.Add(frame.shot.PointOf(observation), colour, {id, pixel, observation});
    map.landmarks.record(added).is_transient = IsMasked(frame, seed);
  }
  return id;
}

std::shared_ptr<const KeyframeImages> Mapper::KeepImages(const TrackedFrame& frame) const {
  auto kept = std::make_shared<KeyframeImages>();
  BuildPyramid(grid_, frame.view.pyramid[grid_.finest_level()], kept->pyramid);
  kept->rgbd = StillRgbdOf(frame, grid_, depth_);
  return kept;
}

// A keyframe's velocity is best taken from both sides. Returns whether its pose can be adjusted.
bool Mapper::SettleVelocity(Map& map, KeyframeId keyframe, const TrackedFrame& next) {
  if (!map.graph.keyframes().contains(keyframe)) return false;
  const bool is_first = map.graph.HoldsPose(keyframe);
  map.graph.SetVelocity(
      keyframe,
      is_first ? next.velocity : (map.graph.keyframe(keyframe).velocity + next.velocity) / 2);
  return !is_first;
}

}  // namespace stillmap
