#include "stillmap/slam/optimiser.h"

#include "stillmap/core/cpu_time.h"

namespace stillmap {
namespace {

using std::chrono::milliseconds;

constexpr std::size_t kLocalNeighbours = 6;
constexpr int kLocalSteps = 3;
constexpr int kGlobalSteps = 3;
constexpr int kFinalSteps = 10;

// On the recording's clock. At 30 Hz, one frame is tracked during a local adjustment.
constexpr Time kLocalDelay = milliseconds(50);
constexpr Time kLoopDelayPerKeyframe = milliseconds(1);
constexpr Time kGlobalDelayPerKeyframe = milliseconds(10);
// By then, more keyframes see both sides of the loop.
constexpr Time kWaitAfterLoop = milliseconds(1500);

// A smaller error is left to the local adjustment.
constexpr double kMinLoopMetres = 0.02;
constexpr double kMinLoopRadians = 0.008;

}  // namespace

void Optimiser::AdjustAround(KeyframeId keyframe, Time now) {
  std::vector<KeyframeId> window = map_.Neighbours(keyframe);
  window.resize(std::min(window.size(), kLocalNeighbours));
  window.push_back(keyframe);
  adjusted_keyframe_ = keyframe;
  local_.Begin({map_, window, kLocalSteps}, now + kLocalDelay, use_thread_);
}

void Optimiser::CloseLoop(KeyframeId keyframe, Recognition recognition, Time now) {
  const Pose error = recognition.camera_from_keyframe * map_.PoseOf(recognition.keyframe) *
                     map_.PoseOf(keyframe).Inverse();
  if (error.translation.norm() < kMinLoopMetres && error.AngleRadians() < kMinLoopRadians) {
    JoinUp(map_, keyframe, recognition);
    return;
  }
  Settle();
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  const int size = static_cast<int>(map_.keyframes().size());
  loop_.Begin({map_, keyframe, std::move(recognition)}, now + size * kLoopDelayPerKeyframe,
              use_thread_);
}

void Optimiser::Merge(KeyframeId keyframe, const Recognition& recognition) {
  Settle();
  const IslandId ours = map_.keyframe(keyframe).island;
  const IslandId theirs = map_.keyframe(recognition.keyframe).island;
  const Pose ours_from_theirs = map_.PoseOf(keyframe).Inverse() * recognition.camera_from_keyframe *
                                map_.PoseOf(recognition.keyframe);
  if (theirs < ours) {
    map_.MergeIsland(ours, theirs, ours_from_theirs);
  } else {
    map_.MergeIsland(theirs, ours, ours_from_theirs.Inverse());
  }
  JoinUp(map_, keyframe, recognition);
}

template <typename Job>
void Optimiser::Apply(const Job& job) {
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  job.Apply(map_);
  times_[Stage::kBundle] += job.cpu_seconds();
}

// A local adjustment would undo part of a larger change that came while it ran, so those wait.
std::optional<KeyframeId> Optimiser::Collect(Time now) {
  if (local_.IsPending() && !local_.IsDue(now)) return std::nullopt;
  std::optional<KeyframeId> adjusted;
  if (local_.IsPending()) {
    Apply(local_.Take());
    adjusted = adjusted_keyframe_;
  }
  if (loop_.IsDue(now)) {
    const LoopCorrection correction = loop_.Take();
    Apply(correction);
    strained_ = {correction.keyframe(), now + kWaitAfterLoop};
  }
  if (global_.IsDue(now)) Apply(global_.Take());
  if (strained_ && now >= strained_->second && !loop_.IsPending() && !global_.IsPending()) {
    const int size = static_cast<int>(map_.keyframes().size());
    if (auto adjustment = AdjustmentOf(map_.Locate(strained_->first).island, kGlobalSteps)) {
      global_.Begin(std::move(*adjustment), now + size * kGlobalDelayPerKeyframe, use_thread_);
    }
    strained_.reset();
  }
  return adjusted;
}

void Optimiser::Settle() {
  if (local_.IsPending()) Apply(local_.Take());
  if (loop_.IsPending()) Apply(loop_.Take());
  if (global_.IsPending()) Apply(global_.Take());
}

std::optional<MapAdjustment> Optimiser::AdjustmentOf(IslandId island, int max_steps) const {
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  std::vector<KeyframeId> window = map_.KeyframesOf(island);
  std::erase_if(window, [&](KeyframeId id) { return map_.keyframe(id).is_fixed; });
  if (window.empty()) return std::nullopt;
  return MapAdjustment(map_, window, max_steps);
}

void Optimiser::Finish(KeyframeId first_new) {
  Settle();
  for (const IslandId island : map_.Islands()) {
    if (map_.KeyframesOf(island).back() < first_new) continue;
    if (std::optional<MapAdjustment> adjustment = AdjustmentOf(island, kFinalSteps)) {
      adjustment->Solve();
      Apply(*adjustment);
    }
  }
}

}  // namespace stillmap
