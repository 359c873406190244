#include "stillmap/slam/tracker.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "stillmap/core/cpu_time.h"
#include "stillmap/slam/motion_policy.h"
#include "stillmap/slam/votes.h"

namespace stillmap {
namespace {

// Any fix needs weak support; with ample support no other guess is tried. On smooth texture,
// chance alone gets up to a third of the votes, from a tenth of the landmarks sought.
constexpr Support kWeakSupport{.firm_inliers = 8, .share_of_sought = 0.04, .share_of_votes = 0.42};
constexpr Support kAmpleSupport{
    .firm_inliers = 24, .share_of_sought = 0.18, .share_of_votes = 0.25};
// Whatever is too near to have depth hides landmarks unnoticed, and offers chance matches.
constexpr double kVoteWithoutDepth = 0.2;
constexpr Time kMaxGapForWeakFix = std::chrono::milliseconds(250);
constexpr double kMaxSurpriseSigmas = 6;
constexpr int kGuessesWhileTracking = 4;
constexpr int kGuessesWhileLost = 7;
// Two frames at 30 Hz, as in DynaPix.
constexpr Time kFlowBaseline = std::chrono::milliseconds(55);
constexpr double kNewLandmarkTrust = 0.07;

// How far a prediction may be off: an error of the velocity, and an acceleration.
constexpr double kSpeedSigma = 0.1;            // m/s
constexpr double kAccelerationSigma = 2;       // m/s^2
constexpr double kTurnRateSigma = 1;           // rad/s
constexpr double kTurnAccelerationSigma = 20;  // rad/s^2

// A landmark earns its say by being found where it should be.
double TrustOf(const TrackRecord& record) {
  const double earned = std::min(kNewLandmarkTrust + 2 * record.Experience(), 1.0);
  return earned * (1 - record.motion) * (1 - record.miss_rate);
}

}  // namespace

Tracker::Tracker(const RgbdSensor& sensor, const Grid& grid, MotionMode mode, StageTimes& times)
    : sensor_(sensor),
      grid_(grid),
      mode_(mode),
      times_(times),
      aligner_(grid),
      nearby_(grid),
      matcher_(grid),
      motion_(grid),
      nothing_ignored_(grid.width(), grid.height()) {}

TrackedFrame Tracker::Start(const RgbdFrame& frame, const Pose& camera_from_world) {
  history_.Clear();
  motion_.Reset();
  matcher_.matches().Clear();
  PrepareImages(frame);
  View& view = history_.current().view;
  SampleSurfaces(grid_, frame.colour, DepthSampler(sensor_, frame, Vector6d::Zero()), view);
  return Accept({{camera_from_world}});
}

std::optional<TrackedFrame> Tracker::Track(const RgbdFrame& frame, const Map& map) {
  PrepareImages(frame);
  prediction_ = history_.Predict();
  const std::optional<Fix> fix = Locate(frame, map);
  if (!fix) {
    lost_ = true;
    return std::nullopt;
  }
  if (mode_ != MotionMode::kOff) EstimateMotion(map, fix->shot);
  return Accept(Reweigh(*fix));
}

void Tracker::PrepareImages(const RgbdFrame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kImages]);
  BeginView(grid_, frame, history_.current().view);
}

std::optional<Tracker::Fix> Tracker::Locate(const RgbdFrame& frame, const Map& map) {
  Fix best;
  for (int attempt = 0; attempt < (lost_ ? kGuessesWhileLost : kGuessesWhileTracking); ++attempt) {
    Fix fix = MatchFrom(Guess(attempt, map), frame, map);
    if (fix.support.Reaches(kAmpleSupport)) return fix;
    if (attempt < kGuessesWhileTracking && IsExpected(fix) &&
        fix.support.Strength() > best.support.Strength()) {
      best = fix;
    }
  }
  if (best.support.firm_inliers < kWeakSupport.firm_inliers / 2) return std::nullopt;
  // From a pose that is nearly right, more landmarks are found.
  best = MatchFrom(best.shot.camera_from_world, frame, map);
  if (!best.support.Reaches(kWeakSupport) || !IsExpected(best)) return std::nullopt;
  return best;
}

// A handful of patches can agree by chance, so they count only where the camera had to be anyway.
bool Tracker::IsExpected(const Fix& fix) const {
  const Time gap = history_.current().view.time - history_.previous().view.time;
  const Pose surprise = fix.shot.camera_from_world * prediction_.Inverse();
  return gap <= kMaxGapForWeakFix &&
         surprise.translation.norm() < kMaxSurpriseSigmas * fix.prior.sigma_metres;
}

// Ever less likely poses of the current frame.
Pose Tracker::Guess(int attempt, const Map& map) {
  const PosedView& previous = history_.previous();
  const Pose& previous_pose = previous.shot.camera_from_world;
  const auto from_keyframe = [&](KeyframeId id, const Pose& start) {
    return AlignTo(map.keyframe(id).view, map.PoseOf(id), nothing_ignored_, start);
  };
  switch (attempt) {
    case 0:
      return AlignTo(previous.view, previous_pose, motion().cells(), prediction_);
    case 1:
      return prediction_;
    case 2:
      return AlignTo(previous.view, previous_pose, motion().cells(), previous_pose);
    case 3:
      return from_keyframe(nearby_.closest(), prediction_);
    default:
      // Every keyframe in turn, from the newest back, a few on each frame.
      auto after = map.keyframes().lower_bound(tried_keyframe_);
      if (after == map.keyframes().begin()) after = map.keyframes().end();
      tried_keyframe_ = std::prev(after)->first;
      return from_keyframe(tried_keyframe_, map.PoseOf(tried_keyframe_));
  }
}

Pose Tracker::AlignTo(const View& reference, const Pose& reference_from_world,
                      const Image<float>& ignored, const Pose& guess) {
  const ScopedCpuTimer timer(times_[Stage::kAlignment]);
  return aligner_.Align(reference, ignored, history_.current().view.pyramid,
                        guess * reference_from_world.Inverse()) *
         reference_from_world;
}

Tracker::Fix Tracker::MatchFrom(const Pose& guess, const RgbdFrame& frame, const Map& map) {
  View& view = history_.current().view;
  const Vector6d velocity = history_.VelocityTo(guess);
  const DepthSampler depth(sensor_, frame, velocity);
  const ShotPrior prior = MakePrior(velocity, map.readout());
  const Shot start{guess, prior.shot.sweep};
  {
    const ScopedCpuTimer timer(times_[Stage::kImages]);
    SampleSurfaces(grid_, frame.colour, depth, view);
  }
  {
    const ScopedCpuTimer timer(times_[Stage::kMatching]);
    nearby_.Find(map, guess, view.surfaces);
    matcher_.Find(map, nearby_.ids(), view, Observer(grid_, depth, velocity), start);
  }
  const ScopedCpuTimer timer(times_[Stage::kPose]);
  Matches& matches = matcher_.matches();
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const TrackRecord& record = map.landmark(matches.found[i].landmark).record;
    Correspondence& correspondence = matches.correspondences[i];
    const bool has_depth = correspondence.observation.depth_whitening > 0;
    correspondence.weight = WeightOf(record.motion, mode_);
    correspondence.vote = TrustOf(record) * (has_depth ? 1 : kVoteWithoutDepth);
  }
  ShareVotesByExtent(matches.correspondences);
  return MarkInliers(FindConsensusShot(matches.correspondences, prior, start), prior);
}

ShotPrior Tracker::MakePrior(const Vector6d& velocity, const Readout& readout) const {
  const double seconds = ToSeconds(history_.current().view.time - history_.previous().view.time);
  return {
      {prediction_, readout.seconds * velocity},
      (kSpeedSigma + kAccelerationSigma * seconds / 2) * seconds,
      (kTurnRateSigma + kTurnAccelerationSigma * seconds / 2) * seconds,
      std::hypot(readout.SweepSigma(velocity), readout.sigma_seconds * velocity.tail<3>().norm())};
}

void Tracker::EstimateMotion(const Map& map, const Shot& shot) {
  const ScopedCpuTimer timer(times_[Stage::kMotion]);
  std::array<LayerPose, Background::kMaxDrawnLayers> layers;
  const std::size_t count = std::min(layers.size(), nearby_.ids().size());
  for (std::size_t i = 0; i < count; ++i) {
    const KeyframeId id = nearby_.ids()[i];
    layers[i] = {id, shot.camera_from_world * map.PoseOf(id).Inverse()};
  }
  const auto past = [&](const PosedView& frame) {
    return PastView{frame.view, shot.camera_from_world * frame.shot.camera_from_world.Inverse(),
                    shot.sweep - frame.shot.sweep};
  };
  motion_.Update(history_.current().view, past(history_.previous()),
                 past(history_.Before(kFlowBaseline)), std::span(layers).first(count));
}

Tracker::Fix Tracker::Reweigh(const Fix& fix) {
  const ScopedCpuTimer timer(times_[Stage::kPose]);
  Matches& matches = matcher_.matches();
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    Match& match = matches.found[i];
    Correspondence& correspondence = matches.correspondences[i];
    const double depth = (fix.shot.camera_from_world * correspondence.point_in_world).z();
    match.motion = motion_.motion().At(match.pixel, static_cast<float>(depth));
    correspondence.weight = std::min(correspondence.weight, WeightOf(match.motion, mode_));
  }
  return MarkInliers(RefineShot(matches.correspondences, fix.prior, fix.shot), fix.prior);
}

Tracker::Fix Tracker::MarkInliers(const Shot& shot, const ShotPrior& prior) {
  Matches& matches = matcher_.matches();
  Fix fix{shot, prior};
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    matches.found[i].inlier = Agrees(matches.correspondences[i], shot);
    if (matches.found[i].inlier) ++fix.inliers;
  }
  fix.support = MeasureSupport(matches, grid_);
  return fix;
}

TrackedFrame Tracker::Accept(const Fix& fix) {
  lost_ = false;
  tried_keyframe_ = 0;
  history_.Keep(fix.shot);
  const PosedView& kept = history_.previous();
  return {kept.view,   kept.shot,        kept.velocity,       matcher_.matches(),
          fix.inliers, motion_.motion(), nearby_.similarity()};
}

void Tracker::OnKeyframeAdded(KeyframeId id) {
  if (mode_ != MotionMode::kOff) motion_.AddLayer(id, history_.previous().view);
}

void Tracker::OnKeyframeRemoved(KeyframeId id) { motion_.RemoveLayer(id); }

}  // namespace stillmap
