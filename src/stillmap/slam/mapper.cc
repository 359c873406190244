#include "stillmap/slam/mapper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stillmap/core/cpu_time.h"
#include "stillmap/slam/keyframe_culling.h"
#include "stillmap/slam/motion_policy.h"

namespace stillmap {
namespace {

constexpr std::size_t kMinSeedsToStart = 30;
constexpr float kMaxMissRate = 0.8F;
// How far one frame moves a landmark's running means.
constexpr float kHitPace = 0.2F;
constexpr float kMissPace = 0.07F;
constexpr float kOutlierPace = 0.15F;
constexpr float kSeenThroughPace = 0.35F;
constexpr float kMotionPace = 0.3F;
// Someone who passes in front of an old landmark that stays in place is no reason to drop it.
constexpr float kSeasonedMotionPace = 0.075F;

constexpr double kMinKeyframeSimilarity = 0.8;
constexpr double kMinShareOfPeakInliers = 0.65;
// A new map has had no chance to tell what moves, so its first keyframes come sooner.
constexpr Time kFirstKeyframeInterval = std::chrono::milliseconds(200);
constexpr Time kMaxKeyframeInterval = std::chrono::seconds(1);

constexpr std::size_t kLocalNeighbours = 6;
constexpr int kLocalSteps = 3;
// On the recording's clock: at 30 Hz, one frame is tracked meanwhile.
constexpr Time kHandoverDelay = std::chrono::milliseconds(50);
// The solver is dense, so a larger map is adjusted in stretches.
constexpr std::size_t kMaxFinalWindow = 100;
constexpr int kFinalSteps = 10;

}  // namespace

Mapper::Mapper(const RgbdSensor& sensor, const Grid& grid, const SlamOptions& options,
               StageTimes& times)
    : sensor_(sensor), grid_(grid), options_(options), times_(times), seeder_(grid) {}

bool Mapper::StartMap(const RgbdFrame& images, const TrackedFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  const std::vector<Seed>& seeds = FindSeeds(images, frame);
  if (seeds.size() < kMinSeedsToStart) return false;
  const Readout readout = map_.readout();
  map_ = {};
  map_.SetReadout(readout);
  AddKeyframe(images, frame, seeds);
  return true;
}

std::optional<KeyframeId> Mapper::Update(const RgbdFrame& images, const TrackedFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  UpdateRecords(frame.matches);
  if (std::exchange(awaits_adjustment_, false)) BeginAdjustment(frame);
  if (!WantsKeyframe(frame)) return std::nullopt;
  return AddKeyframe(images, frame, FindSeeds(images, frame));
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
  if (adjustment_.valid()) return false;
  const KeyframeId newest = map_.newest_keyframe();
  const Time interval = std::min((newest + 1) * kFirstKeyframeInterval, kMaxKeyframeInterval);
  return frame.keyframe_similarity < kMinKeyframeSimilarity ||
         frame.inliers < kMinShareOfPeakInliers * peak_inliers_ ||
         frame.view.time - map_.keyframe(newest).view.time > interval;
}

const std::vector<Seed>& Mapper::FindSeeds(const RgbdFrame& images, const TrackedFrame& frame) {
  const DepthSampler depth(sensor_, images, frame.velocity);
  return seeder_.Find(frame, Observer(grid_, depth, frame.velocity));
}

KeyframeId Mapper::AddKeyframe(const RgbdFrame& images, const TrackedFrame& frame,
                               const std::vector<Seed>& seeds) {
  const KeyframeId id = map_.AddKeyframe(frame.shot, frame.velocity, frame.view);
  awaits_adjustment_ = true;
  peak_inliers_ = 0;
  for (std::size_t i = 0; i < frame.matches.found.size(); ++i) {
    const Match& match = frame.matches.found[i];
    const Correspondence& seen = frame.matches.correspondences[i];
    if (match.inlier && seen.weight > 0 && map_.HasLandmark(match.landmark)) {
      map_.AddSighting(match.landmark, {id, match.pixel, seen.observation, seen.weight});
    }
  }
  for (const auto& [pixel, observation] : seeds) {
    const Rgb& colour = images.colour(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
    map_.AddLandmark(frame.shot.PointOf(observation), colour, {id, pixel, observation});
  }
  return id;
}

// Waits for the frame after a keyframe, since its velocity is best taken from both sides.
void Mapper::BeginAdjustment(const TrackedFrame& next) {
  const KeyframeId newest = map_.newest_keyframe();
  const bool is_first = map_.keyframes().size() == 1;
  map_.SetVelocity(newest,
                   is_first ? next.velocity : (map_.keyframe(newest).velocity + next.velocity) / 2);
  if (is_first) return;
  std::vector<KeyframeId> window = map_.Neighbours(newest);
  window.resize(std::min(window.size(), kLocalNeighbours));
  window.push_back(newest);
  handover_time_ = next.view.time + kHandoverDelay;
  adjustment_ = std::async(options_.use_thread ? std::launch::async : std::launch::deferred,
                           [adjustment = MapAdjustment(map_, window)]() mutable {
                             adjustment.Solve(kLocalSteps);
                             return std::move(adjustment);
                           });
}

std::optional<Mapper::Change> Mapper::CollectAdjustment(Time frame_time) {
  if (!adjustment_.valid() || frame_time < handover_time_) return std::nullopt;
  const MapAdjustment adjustment = adjustment_.get();
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  const Pose newest_from_old = map_.PoseOf(map_.newest_keyframe());
  Apply(adjustment);
  return Change{newest_from_old.Inverse() * map_.PoseOf(map_.newest_keyframe()),
                CullRedundantKeyframe(map_)};
}

void Mapper::Apply(const MapAdjustment& adjustment) {
  adjustment.Apply(map_);
  times_[Stage::kBundle] += adjustment.cpu_seconds();
}

void Mapper::Finish() {
  if (adjustment_.valid()) Apply(adjustment_.get());
  std::vector<KeyframeId> window;
  for (const auto& [id, keyframe] : map_.keyframes()) {
    window.push_back(id);
    if (window.size() < kMaxFinalWindow && id != map_.newest_keyframe()) continue;
    MapAdjustment adjustment(map_, window);
    adjustment.Solve(kFinalSteps);
    Apply(adjustment);
    window.clear();
  }
}

}  // namespace stillmap
