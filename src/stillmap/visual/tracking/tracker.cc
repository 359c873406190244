#include "stillmap/visual/tracking/tracker.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/definite.h"
#include "stillmap/visual/depth/landmark_surface.h"
#include "stillmap/visual/mapping/landmark_evidence.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// Patches alone need weak support; with ample support no other guess is tried. On smooth texture,
// chance alone gets up to a third of the RANSAC weight, from a tenth of the landmarks sought.
constexpr InlierSupport kWeakSupport{
    .firm_inliers = 8, .share_of_sought = 0.04, .share_of_weight = 0.42};
constexpr InlierSupport kAmpleSupport{
    .firm_inliers = 24, .share_of_sought = 0.18, .share_of_weight = 0.25};
constexpr double kMaxSurpriseSigmas = 6;
constexpr int kGuesses = 4;
constexpr std::size_t kManySought = 150;
// Two frames at 30 Hz, as in DynaPix.
constexpr Time kFlowBaseline = std::chrono::milliseconds(55);

// How far a prediction may be off: an error of the velocity, and an acceleration.
constexpr double kSpeedSigma = 0.1;            // m/s
constexpr double kAccelerationSigma = 2;       // m/s^2
constexpr double kTurnRateSigma = 1;           // rad/s
constexpr double kTurnAccelerationSigma = 20;  // rad/s^2

// A pose counts as measured if it is this certain in every direction.
constexpr double kMaxMeasuredSigmaMetres = 0.03;
constexpr double kMaxMeasuredSigmaRadians = 0.02;
// Within this share of that, depth alignment has nothing to add.
constexpr double kSteadyShare = 0.2;
// Along a blank wall the track is kept for so long.
constexpr Time kMaxBlindTime = std::chrono::seconds(1);
constexpr Time kMaxCarriedTime = std::chrono::seconds(5);

Matrix6d InformationFor(double sigma_metres, double sigma_radians) {
  Vector6d sigmas;
  sigmas << Eigen::Vector3d::Constant(sigma_metres), Eigen::Vector3d::Constant(sigma_radians);
  return sigmas.cwiseAbs2().cwiseInverse().asDiagonal();
}

}  // namespace

// Accelerations seldom keep their direction, so over a stretch they count for less than in a prior.
Matrix6d InformationAfterPredicting(double seconds) {
  // With no prediction the landmarks say it all, and a firm link would stiffen the map against
  // them.
  constexpr double kTraceShare = 0.01;
  const double growth = seconds + 2 * seconds * seconds;
  return (seconds > 0 ? 1 : kTraceShare) * InformationFor(kMaxMeasuredSigmaMetres + 0.1 * growth,
                                                          kMaxMeasuredSigmaRadians + 0.1 * growth);
}

Tracker::Tracker(const Grid& grid, DepthSource& depth, CameraAiding& aiding, MotionMode mode,
                 StageTimes& times)
    : grid_(grid),
      depth_(depth),
      aiding_(aiding),
      mode_(mode),
      times_(times),
      image_aligner_(grid),
      depth_aligner_(grid),
      refiner_(grid, mode, times[Stage::kMatching], times[Stage::kPose]),
      motion_(grid),
      keyframe_surfaces_(grid.width(), grid.height()),
      nothing_ignored_(grid.width(), grid.height()) {
  compared_.reserve(Background::kMaxDrawnLayers);
  landmark_evidence_.reserve(grid.size());
}

View& Tracker::Begin(const Frame& frame) {
  const ScopedCpuTimer timer(times_[Stage::kImages]);
  View& view = history_.current().view;
  BeginView(grid_, frame, view);
  depth_.Begin(frame, dots_.Remove(view));
  return view;
}

std::optional<TrackedFrame> Tracker::Track(const Map& map) {
  if (reference_ < 0) return std::nullopt;
  Predict(map);
  const std::optional<Fix> located = Locate(map);
  return located ? Conclude(*located, map) : std::nullopt;
}

std::optional<TrackedFrame> Tracker::TrackFrom(const Map& map, const Pose& guess) {
  Fix fix = MatchFrom(guess, map);
  if (fix.support.Reaches(kAmpleSupport)) {
    fix = Steadied(fix, map);
  } else {
    // In a plain scene the surfaces must bear the descriptors out, which then fix what those leave
    // open.
    const PoseMeasurement described{
        guess,
        InformationFor(kMaxMeasuredSigmaMetres * SceneScale() / 2, kMaxMeasuredSigmaRadians / 2)};
    std::optional<PoseMeasurement> measured = AlignDepthFromAfar(guess);
    if (!measured || !described.Allows(measured->camera_from_world)) return std::nullopt;
    measured->information += described.information;
    fix = MatchFrom(measured->camera_from_world, map, *measured);
  }
  return fix.prior.Allows(fix.shot.camera_from_world) ? Conclude(fix, map) : std::nullopt;
}

// Lengths here suit a room. They grow with a deeper scene, which is a single camera's only unit.
double Tracker::SceneScale() const {
  const double depth = refiner_.nearby().depth();
  if (grid_.noise().IsMeasured()) return std::max(depth / kRoomMetres, 1.0);
  return 2 * depth / LandmarkSurface::kUsualDepth;
}

bool Tracker::IsCertain(const Matrix6d& information, double share) const {
  const Matrix6d least = InformationFor(share * SceneScale() * kMaxMeasuredSigmaMetres,
                                        share * kMaxMeasuredSigmaRadians);
  return IsPositiveDefinite(information - least);
}

void Tracker::Predict(const Map& map) {
  FollowMap(map);
  inertial_ = aiding_.Predict(history_.current().view.time, refiner_.nearby().depth());
  prediction_ = aiding_.CanCarry() ? inertial_.camera_from_world : history_.Predict();
}

bool Tracker::Coast(Time time, const Map& map) {
  history_.current().view.time = time;
  Predict(map);
  return aiding_.CanCarry() && time - last_measured_ <= kMaxCarriedTime;
}

// The few matches that agree with the IMU may do so by chance.
std::optional<TrackedFrame> Tracker::Carry(const Map& map) {
  if (reference_ < 0 || !aiding_.CanCarry()) return std::nullopt;
  const ShotPrior prior = MatchFrom(prediction_, map).prior;
  refiner_.matches().found.clear();
  refiner_.matches().correspondences.clear();
  return Conclude({prior.shot, prior}, map);
}

std::optional<TrackedFrame> Tracker::Conclude(const Fix& located, const Map& map) {
  const Time time = history_.current().view.time;
  const Time patience = aiding_.CanCarry() ? kMaxCarriedTime : kMaxBlindTime;
  if (time - last_measured_ > patience && !IsCertain(refiner_.InformationOf(located))) {
    return std::nullopt;
  }
  if (mode_ != MotionMode::kOff) EstimateMotion(map, located.shot);
  const Fix fix = Reweigh(located);
  const Matrix6d seen = refiner_.InformationOf(fix);
  aiding_.Correct(inertial_, aiding_.Share(), fix.shot.camera_from_world, seen);

  const bool is_measured = IsCertain(seen) || (fix.support.Reaches(kWeakSupport) &&
                                               IsCertain(seen + inertial_.information));
  if (is_measured) last_measured_ = time;
  unlinked_blind_seconds_ = std::max(unlinked_blind_seconds_, ToSeconds(time - last_measured_));
  TrackedFrame tracked = Accept(fix);
  tracked.closest_keyframe = refiner_.nearby().closest();
  HangOn(map, tracked.closest_keyframe);
  tracked.oldest_alike = refiner_.nearby().oldest_alike();
  tracked.is_measured = is_measured;
  tracked.information = InformationAfterPredicting(unlinked_blind_seconds_);
  tracked.pose_information =
      seen + inertial_.information + InformationAfterPredicting(ToSeconds(time - last_measured_));
  position_sigma_ =
      is_measured
          ? std::sqrt(InvertDefinite(tracked.pose_information).diagonal().head<3>().maxCoeff())
          : 0;
  return tracked;
}

const View& Tracker::ViewAtRest() {
  const ScopedCpuTimer timer(times_[Stage::kImages]);
  View& view = history_.current().view;
  depth_.Assume({});
  depth_.SampleSurfaces(view);
  return view;
}

bool Tracker::Allows(const Map& map, KeyframeId near, const Pose& camera_from_keyframe) const {
  return !aiding_.HasVeto() || !aiding_.CanCarry() ||
         map.graph.Locate(reference_).map_id != map.graph.keyframe(near).map_id ||
         inertial_.Allows(camera_from_keyframe * map.graph.PoseOf(near));
}

void Tracker::Stop() {
  reference_ = -1;
  aiding_.Stop();
}

TrackedFrame Tracker::Start(const Pose& camera_from_world) {
  Stop();
  return BeginTrack(camera_from_world);
}

TrackedFrame Tracker::BeginTrack(const Pose& camera_from_world) {
  history_.Clear();
  position_sigma_ = 0;
  motion_.Reset();
  if (mode_ == MotionMode::kMask) motion_.TakeMasksForMotion(history_.current().view);
  refiner_.matches().Clear();
  started_ = last_measured_ = history_.current().view.time;
  aiding_.Begin(started_, camera_from_world);
  // Rounding errors in the rotation would grow from one start to the next.
  return Accept({{camera_from_world.Stepped(Vector6d::Zero())}});
}

TrackedFrame Tracker::Resume(const Map& map, KeyframeId near, const PoseMeasurement& found) {
  if (reference_ >= 0 && map.graph.Locate(reference_).map_id == map.graph.keyframe(near).map_id) {
    aiding_.Correct(inertial_, 0, found.camera_from_world, found.information);
  } else {
    Stop();
  }
  TrackedFrame tracked = BeginTrack(found.camera_from_world);
  SetReference(map, near);
  tracked.closest_keyframe = near;
  tracked.pose_information = found.information + InformationAfterPredicting(0);
  return tracked;
}

void Tracker::SetReference(const Map& map, KeyframeId id) {
  HangOn(map, id);
  unlinked_blind_seconds_ = 0;
}

void Tracker::HangOn(const Map& map, KeyframeId id) {
  reference_ = id;
  reference_from_world_ = map.graph.PoseOf(id);
  reference_growth_ = map.graph.keyframe(id).growth;
}

void Tracker::FollowMap(const Map& map) {
  const KeyframeGraph::Whereabouts now = map.graph.Locate(reference_);
  const Correction correction = Correction::Between(reference_from_world_, now.camera_from_world,
                                                    now.growth / reference_growth_);
  history_.MoveWorld(correction);
  aiding_.Follow(correction);
  HangOn(map, map.graph.HeirOf(reference_));
  const ScopedCpuTimer timer(times_[Stage::kMatching]);
  neighbourhood_.Find(map, reference_);
}

std::optional<Fix> Tracker::Locate(const Map& map) {
  Fix best;
  for (int attempt = 0; attempt < kGuesses; ++attempt) {
    Fix fix = MatchFrom(Guess(attempt, map), map);
    if (!fix.prior.Allows(fix.shot.camera_from_world)) continue;
    if (fix.support.Reaches(kAmpleSupport)) return Steadied(fix, map);
    if (IsExpected(fix) && fix.support.Strength() > best.support.Strength()) best = fix;
  }
  if (Elapsed() > kLongStep) return LocateAfterLongStep(map);
  const bool has_lead = best.support.firm_inliers >= kWeakSupport.firm_inliers / 2;
  if (auto fix = LocateWithDepth(map, has_lead ? best.shot.camera_from_world : prediction_)) {
    return fix;
  }
  if (!has_lead) return std::nullopt;
  // From a pose that is nearly right, more landmarks are found.
  best = MatchFrom(best.shot.camera_from_world, map);
  if (!best.support.Reaches(kWeakSupport) || !IsExpected(best)) return std::nullopt;
  return best;
}

// The prediction no longer vouches for a pose, so nearly all surfaces must fit and fix it.
std::optional<Fix> Tracker::LocateAfterLongStep(const Map& map) {
  if (Elapsed() > kMaxBlindTime) return std::nullopt;
  for (const Pose& guess : {prediction_, history_.previous().shot.camera_from_world}) {
    const std::optional<PoseMeasurement> measured = AlignDepthFromAfar(guess);
    if (!measured) continue;
    Fix fix = MatchFrom(measured->camera_from_world, map, *measured);
    const bool is_fixed = IsCertain(measured->information) || fix.support.Reaches(kWeakSupport);
    if (is_fixed && IsExpected(fix) && !ShowsOtherPattern(fix) &&
        IsCertain(refiner_.InformationOf(fix))) {
      return fix;
    }
  }
  return std::nullopt;
}

std::optional<PoseMeasurement> Tracker::AlignDepth(const Map& map, const Pose& guess) {
  return AlignDepthWith(map.views.at(reference_).background, reference_from_world_, guess,
                        DepthAligner::Reach::kNear);
}

// After a long step, no keyframe shares as much with the frame as the last frame does.
std::optional<PoseMeasurement> Tracker::AlignDepthFromAfar(const Pose& guess) {
  const PosedView& last = history_.previous();
  return AlignDepthWith(motion_.MakeLayer(last.view), last.shot.camera_from_world, guess,
                        DepthAligner::Reach::kFar);
}

std::optional<PoseMeasurement> Tracker::AlignDepthWith(const StillLayer& layer,
                                                       const Pose& layer_from_world,
                                                       const Pose& guess,
                                                       DepthAligner::Reach reach) {
  const ScopedCpuTimer timer(times_[Stage::kAlignment]);
  const std::optional<DepthAlignment> aligned = depth_aligner_.Align(
      layer, history_.current().view.surfaces, guess * layer_from_world.Inverse(), reach);
  if (!aligned) return std::nullopt;
  return PoseMeasurement{aligned->current_from_reference * layer_from_world, aligned->information};
}

// However many they are, landmarks that lie close together hardly tell a turn from a move.
Fix Tracker::Steadied(Fix fix, const Map& map) {
  if (IsCertain(refiner_.InformationOf(fix), kSteadyShare)) return fix;
  const std::optional<PoseMeasurement> measured = AlignDepth(map, fix.shot.camera_from_world);
  if (!measured) return fix;
  fix.prior.measured = *measured;
  return refiner_.Refit(fix);
}

// Surfaces fix what they can, and the few patches that there are do the rest.
std::optional<Fix> Tracker::LocateWithDepth(const Map& map, const Pose& guess) {
  const std::optional<PoseMeasurement> measured = AlignDepth(map, guess);
  if (!measured) return std::nullopt;
  Fix fix = MatchFrom(measured->camera_from_world, map, *measured);
  if (!IsExpected(fix) || ShowsOtherPattern(fix)) return std::nullopt;
  return fix;
}

// Rooms share their shapes, so depth must not carry the track on against a clear image that has
// none of the many landmarks that it should.
bool Tracker::ShowsOtherPattern(const Fix& fix) {
  const Matches& matches = refiner_.matches();
  const auto contrast_of = [&](const PosedView& frame) {
    return ContrastOf(frame.view.pyramid[grid_.level() - 1]);
  };
  return matches.found.size() + matches.missed.size() >= kManySought &&
         !fix.support.Reaches(kWeakSupport) &&
         2 * contrast_of(history_.current()) > contrast_of(history_.previous());
}

// A handful of patches can agree by chance, so they count only where the camera had to be anyway.
bool Tracker::IsExpected(const Fix& fix) const {
  if (aiding_.CanCarry()) return inertial_.Allows(fix.shot.camera_from_world);
  const Pose surprise = fix.shot.camera_from_world * prediction_.Inverse();
  return surprise.translation.norm() < kMaxSurpriseSigmas * fix.prior.sigma_metres;
}

// Ever less likely poses of the current frame.
Pose Tracker::Guess(int attempt, const Map& map) {
  const ScopedCpuTimer timer(times_[Stage::kAlignment]);
  const auto align = [&](const Pyramid& pyramid, const Image<Surface>& surfaces,
                         const Image<float>& ignored, const Pose& from_world, const Pose& start) {
    return image_aligner_.Align(pyramid, surfaces, ignored, history_.current().view.pyramid,
                                start * from_world.Inverse()) *
           from_world;
  };
  const auto& [previous, shot, velocity] = history_.previous();
  // The IMU needs no help from the images.
  if (attempt == (aiding_.CanCarry() ? 0 : 1)) return prediction_;
  if (attempt < 3) {
    return align(previous.pyramid, previous.surfaces, motion().cells(), shot.camera_from_world,
                 attempt < 2 ? prediction_ : shot.camera_from_world);
  }
  const KeyframeView& stored = map.views.at(reference_);
  for (int i = 0; i < grid_.size(); ++i) {
    const StillCell& cell = stored.background[i];
    keyframe_surfaces_[i].depth = cell.IsKnown() ? cell.depth : 0;
  }
  return align(stored.images->pyramid, keyframe_surfaces_, nothing_ignored_, reference_from_world_,
               prediction_);
}

Fix Tracker::MatchFrom(const Pose& guess, const Map& map, const PoseMeasurement& measured) {
  View& view = history_.current().view;
  const Vector6d velocity = history_.VelocityTo(guess);

  ShotPrior prior = MakePrior(velocity, map.camera.readout);
  prior.measured = measured;
  prior.inertial = {inertial_.camera_from_world, aiding_.Share() * inertial_.information};
  prior.inertial_has_veto = aiding_.HasVeto();
  {
    const ScopedCpuTimer timer(times_[Stage::kImages]);
    depth_.Assume({velocity, &map, reference_, guess});
    depth_.SampleSurfaces(view);
  }
  return refiner_.Locate(map, neighbourhood_, view, Observer(grid_, depth_, velocity), guess,
                         prior);
}

// The prediction extrapolates from poses that were in doubt themselves. Were that left out, it
// would hold the position back wherever a move looks much like a turn.
ShotPrior Tracker::MakePrior(const Vector6d& velocity, const Readout& readout) const {
  const double seconds = ToSeconds(Elapsed());
  return {
      {prediction_, readout.seconds * velocity},
      std::hypot((kSpeedSigma + kAccelerationSigma * seconds / 2) * seconds, 2 * position_sigma_),
      (kTurnRateSigma + kTurnAccelerationSigma * seconds / 2) * seconds,
      std::hypot(readout.SweepSigma(velocity), readout.sigma_seconds * velocity.tail<3>().norm())};
}

void Tracker::EstimateMotion(const Map& map, const Shot& shot) {
  const ScopedCpuTimer timer(times_[Stage::kMotion]);
  if (mode_ == MotionMode::kMask) return motion_.TakeMasksForMotion(history_.current().view);
  const std::span<const KeyframeId> nearby = refiner_.nearby().ids();
  std::array<LayerPose, Background::kMaxDrawnLayers> layers;
  const std::size_t count = std::min(layers.size(), nearby.size());
  for (std::size_t i = 0; i < count; ++i) {
    compared_.push_back(nearby[i]);
    layers[i] = {&map.views.at(nearby[i]).background,
                 shot.camera_from_world * map.graph.PoseOf(nearby[i]).Inverse()};
  }
  const auto past = [&](const PosedView& frame) {
    return PastView{frame.view, shot.camera_from_world * frame.shot.camera_from_world.Inverse(),
                    shot.sweep - frame.shot.sweep};
  };
  CollectLandmarkEvidence(map, grid_, refiner_.matches(), landmark_evidence_);
  motion_.Update(history_.current().view, past(history_.previous()),
                 past(history_.Before(kFlowBaseline)), std::span(layers).first(count),
                 landmark_evidence_);
}

void Tracker::TeachBackgrounds(Map& map) {
  if (compared_.empty()) return;
  const ScopedCpuTimer timer(times_[Stage::kMotion]);
  std::array<StillLayer*, Background::kMaxDrawnLayers> layers{};
  for (std::size_t i = 0; i < compared_.size(); ++i) {
    layers[i] = &map.views.at(compared_[i]).background;
  }
  motion_.Teach(view(), layers);
  compared_.clear();
}

Fix Tracker::Reweigh(const Fix& fix) {
  Matches& matches = refiner_.matches();
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    Match& match = matches.found[i];
    Correspondence& correspondence = matches.correspondences[i];
    const double depth = (fix.shot.camera_from_world * correspondence.point_in_world).z();
    match.motion = motion().At(match.pixel, static_cast<float>(depth));
    correspondence.weight = std::min(correspondence.weight, WeightOf(match.motion, mode_));
  }
  const Fix refitted = refiner_.Refit(fix);
  return fix.prior.Allows(refitted.shot.camera_from_world) ? refitted : fix;
}

TrackedFrame Tracker::Accept(const Fix& fix) {
  history_.Keep(fix.shot);
  const PosedView& kept = history_.previous();
  TrackedFrame tracked{kept.view,          kept.shot,   kept.velocity,
                       refiner_.matches(), fix.inliers, motion_};
  tracked.turn_rate_sigma = history_.TurnRateSigma();
  tracked.knows_motion = kept.view.time - started_ >= kFlowBaseline;
  return tracked;
}

}  // namespace stillmap
