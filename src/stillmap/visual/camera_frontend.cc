#include "stillmap/visual/camera_frontend.h"

#include <fmt/core.h>

#include <numbers>

#include "stillmap/backend/loop_gate.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/definite.h"
#include "stillmap/core/error.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/slam/pose_covariance.h"
#include "stillmap/visual/mapping/labeller.h"
#include "stillmap/visual/mapping/landmark_cloud.h"
#include "stillmap/visual/mapping/mapper.h"
#include "stillmap/visual/recognition/view_loop.h"
#include "stillmap/visual/scene_priors.h"
#include "stillmap/visual/tracking/capture_watch.h"
#include "stillmap/visual/tracking/loss_cause.h"
#include "stillmap/visual/tracking/restart_timer.h"
#include "stillmap/visual/tracking/scale_check.h"
#include "stillmap/visual/tracking/stale_images.h"
#include "stillmap/visual/tracking/tracker.h"

namespace stillmap {
namespace {

// A map with more frames has proved that it is not a mover.
constexpr int kMaxFramesToGiveUp = 300;

void ReportPairRotation(const Eigen::Vector3d& radians, SlamResult& result) {
  const Eigen::Vector3d degrees = 180 / std::numbers::pi * radians;
  result.pair_rotation_degrees = degrees;
  if (degrees.isZero(0)) return;
  result.warnings.push_back(fmt::format(
      "the right camera is turned against its calibration, by {:.2f}, {:.2f} and {:.2f} degrees "
      "about its x, y and z. The run allowed for that, but the pair should be calibrated again.",
      degrees.x(), degrees.y(), degrees.z()));
}

class CameraSlam final : public CameraFrontend {
 public:
  CameraSlam(const FrontendContext& context, CameraOptions options)
      : rig_(context.rig),
        sensor_(context.sensor),
        predictor_(context.predictor),
        options_(std::move(options)),
        localise_only_(context.localise_only),
        backend_(context.backend),
        log_(context.log),
        first_new_keyframe_(context.map.graph.keyframe_id_bound()),
        mapper_(grid_, *depth_, context.map, times_) {
    const auto lacks_scale = [](const auto& entry) { return !entry.second.KnowsScale(); };
    if (grid_.noise().IsMeasured() &&
        std::ranges::any_of(context.map.graph.keyframes(), lacks_scale)) {
      throw InputError(
          "the map was made with a single camera and has no scale, so it cannot be used with depth "
          "or stereo. Pass --sensors mono.");
    }
  }

  void Assist(const Message& message) override {
    if (const auto* const scan = std::get_if<LidarScan>(&message.content)) labeller_.AddScan(*scan);
  }

  FrameResult Skip(Time time, const Map& map) override {
    return Untracked(map, time, std::nullopt);
  }

  bool Preprocess(const Message& message, const Map& map) override {
    frame_ = &std::get<Frame>(message.content);
    CheckSizes(*frame_);
    tracked_.reset();
    new_keyframe_.reset();
    result_.reset();
    follows_track_ = last_ && last_->time == last_time_;
    const std::string_view stale = FindStaleImages(map, std::exchange(last_time_, frame_->time));
    if (!stale.empty()) log_.NoteTrouble(stale);
    return stale.empty();
  }

  FrameResult Coast(Time time, Map& map) override {
    const bool has_pose = last_ && tracker_.HasTrack() &&
                          (tracker_.Coast(time, map) || time - last_->time <= kMotionLifetime);
    FrameResult result = Untracked(
        map, time, has_pose ? std::optional(tracker_.prediction().Inverse()) : std::nullopt);
    result.is_stale = true;
    return result;
  }

  void CatchUp(Map& map) override {
    // An IMU holds a single camera's scale, whatever its lens.
    const bool is_mono = !grid_.noise().IsMeasured();
    backend_.EstimateWarp(is_mono && predictor_.HasImu() ? std::nullopt : depth_->WarpSigmas());
    if (is_mono) map.camera.warp.kind = CalibrationWarp::Kind::kLens;
    depth_->SetWarp(map.camera.warp);
    labeller_.Collect(map, *frame_);
    for (const KeyframeId id : labeller_.TakeChangedKeyframes()) {
      const ScopedCpuTimer timer(times_[Stage::kPlaces]);
      recogniser_.Reindex(map, id);
    }
    View& view = tracker_.Begin(*frame_);
    labeller_.MarkView(*frame_, view);
    const ScopedCpuTimer timer(times_[Stage::kImages]);
    if (const std::optional<double> yaw = depth_->FindPairYaw(view)) backend_.SetPairYaw(*yaw);
  }

  bool Track(const Map& map) override { return Accept(tracker_.Track(map)); }

  // Recognise the frame, or go by the IMU, or wait, or begin anew.
  bool Recover(Map& map) override {
    if (is_captured_) return BreakOff(map);
    if (follows_track_ && Accept(TrackLongStep(map))) return true;
    if (young_frames_ < kMinFramesToKeep) GiveUpYoungMap(map);
    const View& view = tracker_.ViewAtRest();
    if (const std::optional<Recognition> found = Relocalise(map, view)) {
      result_ = Resume(map, *found);
      return false;
    }
    const Time time = frame_->time;
    if (last_) log_.NoteTrouble(CauseOfLoss(grid_, view, time - last_->time));
    if (Accept(tracker_.Carry(map))) return true;
    if (is_captured_) return BreakOff(map);
    const bool has_track = last_ && tracker_.HasTrack();
    const bool should_wait = has_track && !restart_timer_.HasExpired(view);
    if (!should_wait && !localise_only_) {
      result_ = StartMap(map);
    } else if (has_track && time - last_->time <= kMotionLifetime) {
      result_ = Untracked(map, time, tracker_.prediction().Inverse());
    }
    return false;
  }

  std::optional<KeyframeId> UpdateMap(Map& map) override {
    if (!tracked_) return std::nullopt;
    tracker_.TeachBackgrounds(map);
    if (tracked_->is_measured) scale_check_.Add(map, *tracked_);
    return mapper_.Learn(map, *tracked_);
  }

  void InsertKeyframeIfDue(Map& map) override {
    if (!tracked_) return;
    new_keyframe_ = mapper_.InsertKeyframeIfDue(map, *frame_, *tracked_);
    // The pose must be tied to it before a merge can move it.
    if (new_keyframe_) result_ = Describe(map, *tracked_, new_keyframe_);
  }

  std::optional<LoopConstraint> RecognisePlace(const Map& map) override {
    if (!tracked_ || !new_keyframe_) return std::nullopt;
    const KeyframeId query = *new_keyframe_;
    const ScopedCpuTimer timer(times_[Stage::kPlaces]);
    std::optional<Recognition> found = recogniser_.FindLoop(
        map,
        {tracked_->view, {}, Observer(grid_, *depth_, tracked_->velocity), tracked_->shot.sweep},
        query);
    if (!found) return std::nullopt;
    return LoopConstraintOf(map, query, std::move(*found));
  }

  FrameResult Conclude(Map& map, const std::optional<Closure>& closure) override {
    if (!result_) {
      result_ = tracked_ ? Describe(map, *tracked_, std::nullopt)
                         : Untracked(map, frame_->time, std::nullopt);
    }
    const FrameResult result = *result_;
    if (closure && closure->kind == Closure::Kind::kMerge) young_frames_ = kNotYoung;
    if (tracked_ && tracked_->is_measured) {
      WatchOdometry(map);
      WatchImu(map);
    }
    labeller_.Submit(map, *frame_);
    ReviewRest(map, result);
    return result;
  }

  std::string Mismatch() const override {
    if (!has_replaced_imu_extrinsics_ || aiding_.fault().empty()) return scale_check_.Mismatch();
    return "the IMU's extrinsics differ from those in the saved map, and have proved wrong";
  }

  void EndTrack(Map& map) override {
    labeller_.FinishMasks(map);
    if (!log_.IsWorthKeeping(young_frames_)) GiveUpYoungMap(map);
  }

  void FinishMap(Map& map) override { labeller_.FinishObjects(map); }

  void Summarise(const Map& map, SlamResult& result) const override {
    result.frames_labelled = labeller_.frames_labelled();
    if (result.largest_map) result.points = PointsOf(map, *result.largest_map);
    result.readout_seconds = map.camera.readout.seconds;
    if (const auto turn = depth_->PairRotation()) ReportPairRotation(*turn, result);
    result.used_imu = aiding_.has_started() && aiding_.fault().empty();
    if (predictor_.HasImu() && !aiding_.has_started() && result.largest_map) {
      result.warnings.emplace_back(
          result.is_metric ? "the IMU never agreed with the camera for long enough to be used."
                           : "the IMU gave no scale: that takes changes of speed that it and the "
                             "camera agree on.");
    }
  }

  void RenderMotion(const Frame& frame, GreyImage& image, int step) const override {
    tracker_.motion().Render(frame.depth, unit_.depth_units_per_metre, image, step);
  }

  void RenderMasks(GreyImage& image) const override {
    image.Resize(unit_.camera.width(), unit_.camera.height());
    image.Fill(0);
    const Marks& marks = tracker_.view().marks;
    const int side = 1 << grid_.level();
    for (int y = 0; y < side * marks.height(); ++y) {
      for (int x = 0; x < marks.width(); ++x) {
        if (marks(x, y / side) >= Mark::kRim) std::fill_n(&image(x * side, y), side, UINT8_MAX);
      }
    }
  }

 private:
  void CheckSizes(const Frame& frame) const {
    const auto fits = [](const auto& image, const Camera& camera) {
      return image.width() == camera.width() && image.height() == camera.height();
    };
    if (!fits(frame.colour, unit_.camera) ||
        (unit_.kind() == CameraKind::kRgbd && !fits(frame.depth, unit_.camera)) ||
        (unit_.kind() == CameraKind::kStereo && unit_.right &&
         !fits(frame.right, unit_.right->camera))) {
      throw InputError(fmt::format("the frame at {} s is not {}x{}.", FormatTime(frame.time),
                                   unit_.camera.width(), unit_.camera.height()));
    }
  }

  std::string_view FindStaleImages(const Map& map, Time before) {
    const ScopedCpuTimer timer(times_[Stage::kImages]);
    const auto velocity = [this, before] { return predictor_.VelocityBetween(before, last_time_); };
    return stale_images_.Check(*frame_, velocity, map, last_,
                               tracker_.HasTrack() ? &tracker_.view() : nullptr);
  }

  void ReviewRest(const Map& map, const FrameResult& result) {
    const auto repeats = stale_images_.watch().Review(result, map);
    if (!repeats) return;
    const int count = log_.Retract(*repeats);
    if (young_frames_ < kNotYoung && count < young_frames_) young_frames_ -= count;
  }

  bool Accept(const std::optional<TrackedFrame>& tracked) {
    is_captured_ = tracked && capture_watch_.IsCaptured(*tracked);
    if (tracked && !is_captured_) tracked_.emplace(*tracked);
    return tracked_.has_value();
  }

  void WatchOdometry(const Map& map) {
    if (!last_ || aiding_.AuditOdometry(map, *last_) ||
        std::exchange(has_doubted_odometry_, true)) {
      return;
    }
    log_.Warn(
        fmt::format("the odometry disagrees with the camera at {} s, and is left out whenever it "
                    "does. Check its extrinsics and its scale.",
                    FormatTime(last_->time)));
  }

  void WatchImu(Map& map) {
    if (!last_ || !aiding_.fault().empty()) return;
    const ScopedCpuTimer timer(times_[Stage::kPose]);
    const TiedPose pose = *last_;
    const std::optional<InertialStart> start = aiding_.Observe(map, pose);
    if (!aiding_.fault().empty()) {
      backend_.Settle();
      map.graph.DropInertia(first_new_keyframe_);
      log_.Warn(
          fmt::format("{} It was left out from {} s on.", aiding_.fault(), FormatTime(pose.time)));
    }
    if (!start) return;
    if (!map.graph.keyframe(map.graph.HeirOf(pose.keyframe)).KnowsScale()) {
      if (localise_only_) return;
      backend_.Rescale(pose.keyframe, start->metres_per_unit);
    }
    if (!grid_.noise().IsMeasured()) backend_.WatchScale(pose.time);
    tracker_.FollowMap(map);
    const bool had_inertia = HasSavedInertia(map);
    aiding_.Start(map, pose, start->state);
    has_replaced_imu_extrinsics_ |= had_inertia && !HasSavedInertia(map);
  }

  bool HasSavedInertia(const Map& map) const {
    return std::ranges::any_of(map.graph.keyframes(), [&](const auto& entry) {
      return entry.first < first_new_keyframe_ && entry.second.inertia;
    });
  }

  FrameResult Resume(Map& map, const Recognition& found) {
    const Keyframe& keyframe = map.graph.keyframe(found.keyframe);
    log_.Add(Closure{Closure::Kind::kRelocalisation, frame_->time, keyframe.time,
                     found.camera_from_keyframe.Inverse()});
    if (last_ && map.graph.Locate(last_->keyframe).map_id != keyframe.map_id) {
      young_frames_ = kNotYoung;
    }
    TrackedFrame tracked = tracker_.Resume(
        map, found.keyframe,
        {found.camera_from_keyframe * map.graph.PoseOf(found.keyframe), found.information});
    tracked.inliers = static_cast<int>(found.landmarks.size());
    return Describe(map, tracked, std::nullopt);
  }

  std::optional<TrackedFrame> TrackLongStep(const Map& map) {
    if (!last_ || !tracker_.HasTrack()) return std::nullopt;
    const KeyframeId near = map.graph.HeirOf(last_->keyframe);
    const View& view = tracker_.ViewAtRest();
    const std::optional<Pose> guess = [&] {
      const ScopedCpuTimer timer(times_[Stage::kPlaces]);
      const Vector6d at_rest = Vector6d::Zero();
      return recogniser_.FindStep(
          map, {view, depth_->SampleRgbd(), Observer(grid_, *depth_, at_rest)}, near);
    }();
    // Until a map's second frame, nothing is known of the speed.
    if (!guess || (young_frames_ > 1 &&
                   !LoopGate::AllowsRelocalisation(map, *last_, frame_->time, near,
                                                   *guess * map.graph.PoseOf(near).Inverse()))) {
      return std::nullopt;
    }
    return tracker_.TrackFrom(map, *guess);
  }

  std::optional<Recognition> Relocalise(const Map& map, const View& view) {
    if (map.graph.keyframes().empty()) return std::nullopt;
    const ScopedCpuTimer timer(times_[Stage::kPlaces]);
    const Vector6d at_rest = Vector6d::Zero();
    std::optional<KeyframeId> last_seen;
    if (last_ && map.graph.HeirOf(last_->keyframe) >= 0) {
      last_seen = map.graph.HeirOf(last_->keyframe);
    }
    std::optional<Recognition> found = recogniser_.Relocalise(
        map, {view, depth_->SampleRgbd(), Observer(grid_, *depth_, at_rest)}, last_seen);
    if (found && !tracker_.Allows(map, found->keyframe, found->camera_from_keyframe)) {
      return std::nullopt;
    }
    if (found && last_ &&
        !LoopGate::AllowsRelocalisation(map, *last_, frame_->time, found->keyframe,
                                        found->camera_from_keyframe)) {
      return std::nullopt;
    }
    return found;
  }

  // A map begins where the camera was last known to be, so live poses do not jump to zero.
  FrameResult StartMap(Map& map) {
    const Time time = frame_->time;
    const TrackedFrame first =
        tracker_.Start(last_ ? last_->WorldFromCamera(map).Inverse() : aiding_.LevelPose(time));
    const std::span<const Seed> seeds = mapper_.SeedsToStartFrom(first);
    if (seeds.empty()) return Untracked(map, time, std::nullopt);
    backend_.Settle();
    const KeyframeId keyframe = mapper_.StartMap(map, *frame_, first, seeds);
    if (last_) backend_.NoteGap(*last_, {time, keyframe, {}});
    young_frames_ = 0;
    FrameResult result = Describe(map, first, keyframe);
    result.is_first_of_map = log_.HasGivenPose();
    return result;
  }

  // The track has been following a mover. Returns false, as Recover does.
  bool BreakOff(Map& map) {
    tracker_.TeachBackgrounds(map);
    log_.NoteTrouble("the track was following something that moves");
    if (young_frames_ <= kMaxFramesToGiveUp) GiveUpYoungMap(map);
    tracker_.Stop();
    return false;
  }

  void GiveUpYoungMap(Map& map) {
    backend_.Settle();
    if (last_) RemoveMap(map, map.graph.Locate(last_->keyframe).map_id);
    tracker_.Stop();
    young_frames_ = kNotYoung;
  }

  FrameResult Untracked(const Map& map, Time time, const std::optional<Pose>& predicted) const {
    if (!last_) return {{time}};
    FrameResult result{
        .status = {time, TrackingState::kLost, map.graph.Locate(last_->keyframe).map_id},
        .tie = *last_};
    if (predicted) {
      result.status.state = TrackingState::kPredicted;
      result.tie = TiedPose::To(map, last_->keyframe, time, *predicted);
      const Matrix6d information = InformationAfterPredicting(ToSeconds(time - last_->time));
      log_.GivePose(sensor_, *predicted, InvertDefinite(information), is_metric_, result);
    }
    return result;
  }

  FrameResult Describe(Map& map, const TrackedFrame& frame,
                       std::optional<KeyframeId> new_keyframe) {
    if (new_keyframe) {
      tracker_.SetReference(map, *new_keyframe);
      aiding_.OnKeyframe(map, *new_keyframe, frame.is_measured);
    }
    const KeyframeId keyframe = new_keyframe.value_or(frame.closest_keyframe);
    const Pose world_from_camera = frame.shot.camera_from_world.Inverse();
    last_ = TiedPose::To(map, keyframe, frame.view.time, world_from_camera);
    labeller_.Place(map, frame, *last_, new_keyframe.has_value());
    is_metric_ = map.graph.keyframe(keyframe).KnowsScale();
    restart_timer_.Reset(frame.view.time);
    if (young_frames_ < kNotYoung) ++young_frames_;
    FrameResult result{
        .status = {frame.view.time,
                   frame.is_measured ? TrackingState::kTracked : TrackingState::kPredicted,
                   map.graph.keyframe(keyframe).map_id, frame.inliers,
                   frame.motion().MovingShare()},
        .is_keyframe = new_keyframe.has_value(),
        .tie = *last_};
    // A map's first frame has no information, but it defines the map's coordinates exactly.
    // The rolling shutter is modelled with the last rate of turn, which a shaking hand does not
    // keep.
    const double skew = frame.turn_rate_sigma * map.camera.readout.seconds;
    Matrix6d covariance = CovarianceOfMotion(frame.velocity, skew);
    if (!frame.pose_information.isZero()) covariance += InvertDefinite(frame.pose_information);
    log_.GivePose(sensor_, world_from_camera, covariance, is_metric_, result);
    return result;
  }

  static constexpr int kNotYoung = kMaxFramesToGiveUp + 1;

  const Rig& rig_;
  const Sensor& sensor_;
  Predictor& predictor_;
  const CameraUnit& unit_ = std::get<CameraUnit>(sensor_.intrinsics);
  CameraOptions options_;
  bool localise_only_;
  Backend& backend_;
  RunLog& log_;
  StageTimes& times_ = log_.times();
  KeyframeId first_new_keyframe_;
  Grid grid_ = GridOf(unit_);
  std::unique_ptr<DepthSource> depth_ = MakeDepthSource(unit_, grid_);
  CameraAiding aiding_{predictor_, sensor_.rig_from_sensor};
  Labeller labeller_{rig_, grid_, options_, *depth_, times_};
  Tracker tracker_{grid_, *depth_, aiding_, options_.motion, times_};
  Mapper mapper_;
  Recogniser recogniser_{grid_, options_.motion};
  CaptureWatch capture_watch_{grid_};
  RestartTimer restart_timer_;
  StaleImages stale_images_{grid_, unit_.kind()};
  ScaleCheck scale_check_{grid_, first_new_keyframe_};

  Time last_time_ = Time::min();
  std::optional<TiedPose> last_;  // The last frame that the track ran through.
  bool is_metric_ = true;         // Its map, as of that frame.
  bool has_replaced_imu_extrinsics_ = false;
  bool has_doubted_odometry_ = false;
  int young_frames_ = kNotYoung;  // The age of a map that has been begun and not yet merged.

  // What the stages have found of the current frame.
  const Frame* frame_ = nullptr;
  std::optional<TrackedFrame> tracked_;
  bool follows_track_ = false;  // The track ran through the frame before.
  bool is_captured_ = false;
  std::optional<KeyframeId> new_keyframe_;
  std::optional<FrameResult> result_;
};

}  // namespace

FrontendFactory CameraFrontendWith(CameraOptions options) {
  return [options = std::move(options)](const FrontendContext& context) {
    return std::make_unique<CameraSlam>(context, options);
  };
}

}  // namespace stillmap
