#include "stillmap/backend/backend.h"

#include <bit>
#include <utility>

#include "stillmap/backend/keyframe_culling.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/map/map_edits.h"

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

constexpr Time kFirstInterval = milliseconds(1000);
constexpr Time kLongestInterval = milliseconds(4000);
constexpr std::ptrdiff_t kRoutineKeyframes = 60;
constexpr std::size_t kYoungKeyframes = 16;

}  // namespace

void Backend::AdjustAround(KeyframeId keyframe, Time now) {
  if (local_.IsPending()) Apply(local_.Take());
  is_step_long_ = now - map_.graph.keyframe(keyframe).time > 3 * kLocalDelay;
  std::vector<KeyframeId> window = map_.landmarks.Neighbours(keyframe);
  window.resize(std::min(window.size(), kLocalNeighbours));
  window.push_back(keyframe);
  if (warp_sigmas_) ScheduleWarp(keyframe, now);
  adjusted_keyframe_ = keyframe;
  local_.Begin({map_, window, kLocalSteps}, now + kLocalDelay, use_thread_);
}

// A pair's warp is best found early. A lens's shows once the optical axis turns: until then, it
// cannot be told from a scene that is bent.
void Backend::ScheduleWarp(KeyframeId keyframe, Time now) {
  constexpr double kTellingCosine = 0.921;  // Of 0.4 radians.
  if (map_.camera.warp.kind == CalibrationWarp::Kind::kStereo) {
    if (!std::exchange(is_warp_observable_, true)) {
      routine_ = {now + kFirstInterval, 2 * kFirstInterval};
    }
    return;
  }
  if (!map_.graph.keyframes().contains(turn_start_)) turn_start_ = keyframe;
  const Pose turn = map_.graph.PoseOf(keyframe) * map_.graph.PoseOf(turn_start_).Inverse();
  if (turn.rotation(2, 2) > kTellingCosine) return;
  turn_start_ = keyframe;
  is_warp_observable_ = true;
  // Less is learnt from each turn, so ever fewer are followed by an adjustment.
  ++turns_;
  const bool is_worth_it = turns_ < 4 || std::has_single_bit(turns_);
  if (is_worth_it && !routine_) routine_ = {now, 2 * kLongestInterval};
}

void Backend::SetPairYaw(double coefficient) {
  Settle();
  CalibrationWarp change;
  change.coefficients[0] = coefficient - map_.camera.warp.coefficients[0];
  const KeyframeId bound = map_.graph.keyframe_id_bound();
  const KeyframeId first = std::cmp_less(bound - first_new_, kYoungKeyframes) ? first_new_ : bound;
  AddWarp(map_, change, first);
  PlaceByAnchors(map_, first);
}

std::optional<Closure> Backend::Close(LoopConstraint loop, Time now) {
  const Keyframe& query = map_.graph.keyframe(loop.query);
  const Keyframe& match = map_.graph.keyframe(loop.match());
  Closure closure{Closure::Kind::kLoop, query.time, match.time, loop.MatchFromQuery()};
  if (query.map_id == match.map_id) {
    if (!LoopGate::AllowsLoop(map_, loop)) return std::nullopt;
    CloseLoop(std::move(loop), now);
  } else {
    if (!MayMerge(loop)) return std::nullopt;
    closure.kind = loop.is_relocalisation ? Closure::Kind::kRelocalisation : Closure::Kind::kMerge;
    Merge(std::move(loop));
  }
  return closure;
}

// Where landmarks tie the two sides, the next local adjustment takes up a small error. Elsewhere
// that waits for the end, since the pose graph's cost grows with the map.
void Backend::CloseLoop(LoopConstraint loop, Time now) {
  const bool has_landmarks = !loop.landmarks.empty();
  if (loop.is_urgent) Settle();
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  if (loop.is_urgent && has_landmarks) {
    const int size = static_cast<int>(map_.graph.keyframes().size());
    loop_.Begin({map_, std::move(loop)}, now + size * kLoopDelayPerKeyframe, use_thread_);
    return;
  }
  JoinUp(map_, loop);
  if (loop.is_urgent) {
    OptimisePoseGraph(map_.graph.keyframe(loop.query).map_id, map_);
  } else if (!has_landmarks) {
    unrelaxed_.insert(loop.query);
  }
}

// A map that is held fixed stays apart from others.
bool Backend::MayMerge(const LoopConstraint& loop) {
  const KeyframeId first = map_.graph.KeyframesOf(map_.graph.keyframe(loop.query).map_id).front();
  return !map_.graph.keyframe(first).is_fixed && gate_.AllowsMerge(map_, loop);
}

void Backend::Merge(LoopConstraint loop) {
  Settle();
  const MapId ours = map_.graph.keyframe(loop.query).map_id;
  const MapId theirs = map_.graph.keyframe(loop.match()).map_id;
  const bool is_ours_metric = map_.graph.keyframe(loop.query).KnowsScale();
  const bool is_theirs_metric = map_.graph.keyframe(loop.match()).KnowsScale();
  if (!is_ours_metric) {
    MoveMap(map_, ours, {{}, loop.scale});
  } else if (!is_theirs_metric) {
    MoveMap(map_, theirs, {{}, 1 / loop.scale});
    loop.link.b_from_a.translation /= loop.scale;
  }
  if (is_ours_metric || is_theirs_metric) {
    for (const MapId map_id : {ours, theirs}) map_.graph.DeclareMetric(map_id);
  }
  const Pose ours_from_theirs = map_.graph.PoseOf(loop.query).Inverse() * loop.QueryFromMatch() *
                                map_.graph.PoseOf(loop.match());
  if (theirs < ours) {
    MergeMap(map_, ours, theirs, ours_from_theirs);
  } else {
    MergeMap(map_, theirs, ours, ours_from_theirs.Inverse());
  }
  JoinUp(map_, loop);
}

void Backend::Rescale(KeyframeId keyframe, double metres_per_unit) {
  Settle();
  const MapId map_id = map_.graph.Locate(keyframe).map_id;
  MoveMap(map_, map_id, {{}, metres_per_unit});
  map_.graph.DeclareMetric(map_id);
}

void Backend::WatchScale(Time now) { routine_ = {now, kFirstInterval, true}; }

template <typename Job>
void Backend::Apply(const Job& job) {
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  job.Apply(map_);
  times_[Stage::kBundle] += job.cpu_seconds();
}

// A local adjustment would undo part of a larger change that came while it ran, so those wait.
void Backend::Collect(Time now) {
  if (!local_.IsPending()) return CollectWide(now);
  if (!local_.IsDue(now)) return;
  Apply(local_.Take());
  CollectWide(now);
  const ScopedCpuTimer timer(times_[Stage::kMapping]);
  CullRedundantKeyframe(map_, adjusted_keyframe_);
}

void Backend::CollectWide(Time now) {
  if (loop_.IsDue(now)) {
    const LoopCorrection correction = loop_.Take();
    Apply(correction);
    strained_ = {correction.keyframe(), now + kWaitAfterLoop};
  }
  if (global_.IsDue(now)) Apply(global_.Take());
  if (loop_.IsPending() || global_.IsPending()) return;
  if (strained_ && now >= strained_->second) {
    BeginWide(map_.graph.KeyframesOf(map_.graph.Locate(strained_->first).map_id), now);
    strained_.reset();
  } else {
    KeepRoutine(now);
  }
}

void Backend::BeginWide(std::vector<KeyframeId> window, Time now) {
  const Time due = now + std::ssize(window) * kGlobalDelayPerKeyframe;
  // A warp can be far from its first guess, and a young map is cheap to adjust.
  const int steps =
      is_warp_observable_ && window.size() < kYoungKeyframes ? kFinalSteps : kGlobalSteps;
  if (auto adjustment = AdjustmentOf(std::move(window), steps)) {
    global_.Begin(std::move(*adjustment), due, use_thread_);
  }
}

void Backend::KeepRoutine(Time now) {
  if (!routine_ || now < routine_->due || map_.graph.keyframes().empty() ||
      routine_bound_ == map_.graph.keyframe_id_bound()) {
    return;
  }
  routine_bound_ = map_.graph.keyframe_id_bound();
  const Routine last = *routine_;
  routine_ = {now + std::min(last.interval, kLongestInterval),
              std::min(2 * last.interval, 2 * kLongestInterval), last.goes_on};
  if (last.interval > kLongestInterval && !last.goes_on) routine_.reset();
  const std::vector<KeyframeId> all =
      map_.graph.KeyframesOf(map_.graph.keyframe(map_.graph.newest_keyframe()).map_id);
  BeginWide({all.end() - std::min(std::ssize(all), kRoutineKeyframes), all.end()}, now);
}

void Backend::Settle() {
  if (local_.IsPending()) Apply(local_.Take());
  if (loop_.IsPending()) Apply(loop_.Take());
  if (global_.IsPending()) Apply(global_.Take());
}

std::optional<MapAdjustment> Backend::AdjustmentOf(std::vector<KeyframeId> window,
                                                   int max_steps) const {
  const ScopedCpuTimer timer(times_[Stage::kBundle]);
  std::erase_if(window, [&](KeyframeId id) { return map_.graph.keyframe(id).is_fixed; });
  if (window.empty()) return std::nullopt;
  MapAdjustment adjustment(map_, window, max_steps);
  if (is_warp_observable_ && warp_sigmas_) adjustment.FreeWarp(map_, first_new_, *warp_sigmas_);
  return {std::move(adjustment)};
}

void Backend::Finish() {
  Settle();
  for (const MapId map_id : map_.graph.MapIds()) {
    const std::vector<KeyframeId> keyframes = map_.graph.KeyframesOf(map_id);
    if (std::ranges::any_of(keyframes, [&](KeyframeId id) { return unrelaxed_.contains(id); })) {
      const ScopedCpuTimer timer(times_[Stage::kBundle]);
      OptimisePoseGraph(map_id, map_);
    }
    if (keyframes.back() < first_new_ || !map_.views.contains(keyframes.back())) continue;
    if (std::optional<MapAdjustment> adjustment = AdjustmentOf(keyframes, kFinalSteps)) {
      adjustment->Solve();
      Apply(*adjustment);
    }
    // The coordinates of a map that was given must hold.
    const Eigen::Vector3d gravity = GravityOf(map_, keyframes);
    if (keyframes.front() >= first_new_ && gravity.norm() > 0) {
      MoveMap(map_, map_id, {{RotationBetween(-Eigen::Vector3d::UnitZ(), gravity)}});
    }
  }
}

}  // namespace stillmap
