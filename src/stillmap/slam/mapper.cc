#include "stillmap/slam/mapper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stillmap/core/cpu_time.h"
#include "stillmap/depth/guessed_landmarks.h"
#include "stillmap/slam/motion_policy.h"

namespace stillmap {
namespace {

constexpr int kMinSeedsToStart = 30;
constexpr double kMaxStartingDoubtShare = 0.3;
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
// A new island has had no chance to tell what moves, so its first keyframes come sooner.
constexpr Time kFirstKeyframeInterval = std::chrono::milliseconds(200);
constexpr int kSettledKeyframes = 5;

// A keyframe of this age shows that the camera has come back, or has stayed.
constexpr Time kRevisitAge = std::chrono::seconds(4);
constexpr double kMinUnknownShare = 0.1;
// With so few, the track may break before the next keyframe is due.
constexpr int kScarceInliers = 50;

}  // namespace

Mapper::Mapper(const Grid& grid, DepthSource& depth, Map& map, Optimiser& optimiser,
               StageTimes& times)
    : grid_(grid),
      depth_(depth),
      map_(map),
      optimiser_(optimiser),
      times_(times),
      seeder_(grid),
      aligner_(grid) {
  for (const auto& [id, keyframe] : map.keyframes()) visit_ = std::max(visit_, keyframe.visit + 1);
}

std::optional<KeyframeId> Mapper::StartIsland(const Frame& images, const TrackedFrame& frame) {
  const std::vector<Seed>& seeds = FindSeeds(frame);
  const auto is_firm = [&](const Seed& seed) {
    if (IsMasked(frame, seed)) return false;
    const Observation& seen = seed.observation;
    const double doubt_share = 1 / (seen.value.z() * seen.depth_whitening);
    return doubt_share < (seen.depth_is_guess ? kMaxStartingDoubtShare : 1);
  };
  if (std::ranges::count_if(seeds, is_firm) < kMinSeedsToStart) return std::nullopt;
  optimiser_.Settle();
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  keyframes_since_start_ = 0;
  return AddKeyframe(map_.AddIsland(), images, frame, seeds);
}

std::optional<KeyframeId> Mapper::Update(const Frame& images, const TrackedFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  PlaceGuessed(frame);
  if (frame.is_measured) UpdateRecords(frame.matches);
  if (const auto keyframe = std::exchange(unadjusted_, std::nullopt)) {
    BeginAdjustment(*keyframe, frame);
  }
  if (!WantsKeyframe(frame)) return std::nullopt;
  const std::vector<Seed>& seeds = FindSeeds(frame);
  // The IMU carries the track through a covered lens.
  if (!frame.is_measured && frame.inliers == 0 && std::ssize(seeds) < kMinSeedsToStart) {
    return std::nullopt;
  }
  const KeyframeId closest = frame.closest_keyframe;
  const KeyframeId id = AddKeyframe(map_.keyframe(closest).island, images, frame, seeds);
  map_.AddLink(MeasureLink(closest, id, frame));
  return id;
}

// Walls and floors hold the pose where the landmarks are few, or sit on someone who sways.
Link Mapper::MeasureLink(KeyframeId closest, KeyframeId keyframe, const TrackedFrame& frame) {
  Link link{closest, keyframe, map_.PoseOf(keyframe) * map_.PoseOf(closest).Inverse(),
            frame.information};

  if (const auto aligned =
          aligner_.Align(map_.keyframe(closest).background, frame.view.surfaces, link.b_from_a)) {
    link.b_from_a = aligned->current_from_reference;
    link.information += aligned->information;
  }
  return link;
}

void Mapper::PlaceGuessed(const TrackedFrame& frame) {
  placeable_ = 0;
  for (const Match& match : frame.matches.found) {
    if (match.inlier && IsGuessed(map_.landmark(match.landmark)) &&
        FollowParallax(map_, match.landmark, match.observation, frame.shot)) {
      ++placeable_;
    }
  }
}

void Mapper::UpdateRecords(const Matches& matches) {
  const auto judge = [&](LandmarkId id, float missed, float pace) {
    TrackRecord& record = map_.record(id);
    record.miss_rate = std::lerp(record.miss_rate, missed, pace);
    if (record.miss_rate > kMaxMissRate || record.motion > kMaxMotionToKeep) {
      map_.RemoveLandmark(id);
    }
  };
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const Match& match = matches.found[i];
    TrackRecord& record = map_.record(match.landmark);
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

bool Mapper::WantsKeyframe(const TrackedFrame& frame) {
  peak_inliers_ = std::max(peak_inliers_, frame.inliers);
  if (optimiser_.IsAdjustingLocally() || !frame.knows_motion) return false;
  const double plenty = std::min(frame.inliers / kPlentyOfInliers, 1.0);
  if (!frame.oldest_alike || placeable_ > plenty * kMaxPlaceableShare * frame.inliers) return true;
  const Keyframe& oldest = map_.keyframe(*frame.oldest_alike);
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

KeyframeId Mapper::AddKeyframe(IslandId island, const Frame& images, const TrackedFrame& frame,
                               const std::vector<Seed>& seeds) {
  Keyframe keyframe{island,
                    visit_,
                    frame.view.time,
                    frame.shot,
                    frame.velocity,
                    KeepImages(frame),
                    frame.motion_estimator.MakeLayer(frame.view)};
  if (!grid_.noise().IsMeasured()) {
    const bool is_metric =
        frame.closest_keyframe >= 0 && map_.keyframe(frame.closest_keyframe).KnowsScale();
    keyframe.scale = is_metric ? Scale::kInferred : Scale::kUnknown;
  }
  const KeyframeId id = map_.AddKeyframe(std::move(keyframe));
  unadjusted_ = id;
  last_keyframe_time_ = frame.view.time;
  keyframes_since_start_ = std::min(keyframes_since_start_ + 1, kSettledKeyframes);
  peak_inliers_ = 0;
  for (std::size_t i = 0; i < frame.matches.found.size(); ++i) {
    const Match& match = frame.matches.found[i];
    const Correspondence& seen = frame.matches.correspondences[i];
    if (match.inlier && seen.weight > 0 && map_.HasLandmark(match.landmark)) {
      map_.AddSighting(match.landmark, {id, match.pixel, match.observation, seen.weight});
    }
  }
  map_.RemoveTransientLandmarks(id);
  for (const Seed& seed : seeds) {
    const auto& [pixel, observation] = seed;
    const Rgb& colour = images.colour(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
    const LandmarkId added =
        map_.AddLandmark(frame.shot.PointOf(observation), colour, {id, pixel, observation});
    map_.record(added).is_transient = IsMasked(frame, seed);
  }
  return id;
}

std::shared_ptr<const KeyframeImages> Mapper::KeepImages(const TrackedFrame& frame) const {
  auto kept = std::make_shared<KeyframeImages>();
  BuildPyramid(grid_, frame.view.pyramid[grid_.finest_level()], kept->pyramid);
  kept->relief = StillReliefOf(frame, grid_, depth_);
  return kept;
}

// Waits for the frame after a keyframe, since its velocity is best taken from both sides.
void Mapper::BeginAdjustment(KeyframeId keyframe, const TrackedFrame& next) {
  if (!map_.keyframes().contains(keyframe)) return;
  const bool is_first = map_.HoldsPose(keyframe);
  map_.SetVelocity(
      keyframe, is_first ? next.velocity : (map_.keyframe(keyframe).velocity + next.velocity) / 2);
  if (!is_first) optimiser_.AdjustAround(keyframe, next.view.time);
}

}  // namespace stillmap
