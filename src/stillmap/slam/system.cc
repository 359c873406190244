#include "stillmap/slam/system.h"

#include <fmt/core.h>

#include <Eigen/Cholesky>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/map/pose_covariance.h"
#include "stillmap/map/run_log.h"
#include "stillmap/slam/capture_watch.h"
#include "stillmap/slam/keyframe_culling.h"
#include "stillmap/slam/landmark_cloud.h"
#include "stillmap/slam/loss_cause.h"
#include "stillmap/slam/mapper.h"
#include "stillmap/slam/plausibility.h"
#include "stillmap/slam/restart_timer.h"
#include "stillmap/slam/scale_check.h"
#include "stillmap/slam/stale_images.h"
#include "stillmap/slam/tracker.h"

namespace stillmap {
namespace {

constexpr Time kMaxPrediction = std::chrono::milliseconds(500);
// An island with more frames has proved that it is not a mover.
constexpr int kMaxFramesToGiveUp = 300;

}  // namespace

class System::Pipeline {
 public:
  Pipeline(const Rig& rig, const SlamOptions& options, Map map)
      : rig_(rig),
        options_(options),
        map_(std::move(map)),
        first_new_keyframe_(map_.keyframe_id_bound()) {
    if (options.localise_only) map_.FixAllKeyframes();
    const auto lacks_scale = [](const auto& entry) { return !entry.second.KnowsScale(); };
    if (grid_.noise().IsMeasured() && std::ranges::any_of(map_.keyframes(), lacks_scale)) {
      throw InputError(
          "the map was made with a single camera and has no scale, so it cannot be used with depth "
          "or stereo. Pass --sensors mono.");
    }
  }

  void AddImu(const ImuSample& sample) { navigator_.Add(sample); }
  void AddOdometry(const OdometryStep& step) { navigator_.Add(step); }
  void AddScan(LidarScan scan) { labeller_.AddScan(std::move(scan)); }

  FrameResult Process(const Frame& frame) {
    const Time before = last_time_;
    CheckFrame(frame);
    if (const std::string_view stale = FindStaleImages(frame, before); !stale.empty()) {
      return Coast(frame.time, stale);
    }
    if (const std::optional<KeyframeId> adjusted = optimiser_.Collect(frame.time)) Cull(*adjusted);
    depth_->SetWarp(map_.depth_warp());
    CollectLabels(frame);
    const std::optional<TrackedFrame> tracked = tracker_.Track(frame, map_);
    const FrameResult result = tracked ? MapFrom(frame, *tracked) : Recover(frame);
    labeller_.Submit(frame);
    ReviewRest(result);
    return result;
  }

  FrameResult ReportUntracked(Time time, const std::optional<Pose>& predicted,
                              bool is_stale = false) {
    FrameResult result{.is_stale = is_stale};
    result.status = {time, TrackingState::kLost, last_ ? map_.Locate(last_->keyframe).island : 0};
    if (predicted && last_) {
      result.status.state = TrackingState::kPredicted;
      result.tie = TiedPose::To(map_, last_->keyframe, time, *predicted);
      Place(*predicted, InformationAfterPredicting(ToSeconds(time - last_->time)), result);
    }
    log_.Add(result, last_.value_or(TiedPose{}));
    return result;
  }

  void RenderMotion(const Frame& frame, GreyImage& image, int step) const {
    tracker_.motion().Render(frame.depth, rig_.depth_units_per_metre, image, step);
  }

  void RenderMasks(GreyImage& image) const {
    image.Resize(rig_.camera.width(), rig_.camera.height());
    image.Fill(0);
    const Marks& marks = tracker_.view().marks;
    const int side = 1 << grid_.level();
    for (int y = 0; y < side * marks.height(); ++y) {
      for (int x = 0; x < marks.width(); ++x) {
        if (marks(x, y / side) >= Mark::kRim) std::fill_n(&image(x * side, y), side, UINT8_MAX);
      }
    }
  }

  const Map& map() const { return map_; }
  const std::vector<std::string>& warnings() const { return result_.warnings; }

  std::string Mismatch() const {
    if (!has_replaced_imu_mount_ || navigator_.fault().empty()) return scale_check_.Mismatch();
    return "the IMU's mount differs from that in the saved map, and has proved wrong";
  }

  SlamResult Finish() {
    labeller_.FinishMasks();
    if (!log_.IsWorthKeeping(young_frames_)) GiveUpYoungIsland();
    optimiser_.Finish();
    labeller_.FinishObjects();
    result_.frames_labelled = labeller_.frames_labelled();
    log_.Finish(map_, rig_.CameraFromSensor(), result_);
    if (result_.largest_island) result_.points = PointsOf(map_, *result_.largest_island);
    result_.mismatch = Mismatch();
    result_.readout_seconds = map_.readout().seconds;
    result_.used_imu = navigator_.has_started() && navigator_.fault().empty();
    if (rig_.imu && !navigator_.has_started() && navigator_.fault().empty() &&
        result_.largest_island) {
      result_.warnings.emplace_back(
          result_.is_metric ? "the IMU never agreed with the camera for long enough to be used."
                            : "the IMU gave no scale: that takes changes of speed that it and the "
                              "camera agree on.");
    }
    return std::move(result_);
  }

 private:
  void CheckFrame(const Frame& frame) {
    const auto fits = [](const auto& image, const Camera& camera) {
      return image.width() == camera.width() && image.height() == camera.height();
    };
    if (!fits(frame.colour, rig_.camera) ||
        (rig_.kind() == CameraKind::kRgbd && !fits(frame.depth, rig_.camera)) ||
        (rig_.kind() == CameraKind::kStereo && rig_.right &&
         !fits(frame.right, rig_.right->camera))) {
      throw InputError(fmt::format("the frame at {} s is not {}x{}.", FormatTime(frame.time),
                                   rig_.camera.width(), rig_.camera.height()));
    }
    if (frame.time <= last_time_) {
      throw InputError(fmt::format("the frame at {} s does not come after the one at {} s.",
                                   FormatTime(frame.time), FormatTime(last_time_)));
    }
    last_time_ = frame.time;
  }

  std::string_view FindStaleImages(const Frame& frame, Time before) {
    const ScopedCpuTimer timer(result_.times[Stage::kImages]);
    const std::pair span(before, frame.time);
    const auto velocity = [this, &span] {
      return navigator_.VelocityBetween(span.first, span.second);
    };
    return stale_images_.Check(frame, velocity, map_, last_,
                               tracker_.HasTrack() ? &tracker_.view() : nullptr);
  }

  void ReviewRest(const FrameResult& result) {
    const auto repeats = stale_images_.watch().Review(result, map_);
    if (!repeats) return;
    const int count = log_.Retract(*repeats);
    if (young_frames_ < kNotYoung && count < young_frames_) young_frames_ -= count;
  }

  // For a frame that says nothing of the pose.
  FrameResult Coast(Time time, std::string_view cause) {
    log_.NoteTrouble(cause);
    const bool has_pose = last_ && tracker_.HasTrack() &&
                          (tracker_.Coast(time, map_) || time - last_->time <= kMaxPrediction);
    return ReportUntracked(
        time, has_pose ? std::optional(tracker_.prediction().Inverse()) : std::nullopt, true);
  }

  void CollectLabels(const Frame& frame) {
    labeller_.Collect(frame);
    for (const KeyframeId id : labeller_.TakeChangedKeyframes()) {
      const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
      recogniser_.Reindex(map_, id);
    }
  }

  void Cull(KeyframeId newest) {
    const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
    CullRedundantKeyframe(map_, newest);
  }

  FrameResult MapFrom(const Frame& frame, const TrackedFrame& tracked) {
    if (capture_watch_.IsCaptured(tracked)) return BreakOff(frame.time);
    if (tracked.is_measured) scale_check_.Add(map_, tracked);
    const std::optional<KeyframeId> keyframe = mapper_.Update(frame, tracked);
    const FrameResult result = Report(tracked, keyframe);
    if (keyframe) SeekLoop(tracked, *keyframe);
    if (tracked.is_measured) WatchImu();
    return result;
  }

  void WatchImu() {
    if (!last_ || !navigator_.fault().empty()) return;
    const ScopedCpuTimer timer(result_.times[Stage::kPose]);
    const TiedPose pose = *last_;
    const std::optional<InertialStart> start = navigator_.Observe(map_, pose);
    if (!navigator_.fault().empty()) {
      optimiser_.Settle();
      map_.DropInertia(first_new_keyframe_);
      result_.warnings.push_back(fmt::format("{} It was left out from {} s on.", navigator_.fault(),
                                             FormatTime(pose.time)));
    }
    if (!start) return;
    if (!map_.keyframe(map_.HeirOf(pose.keyframe)).KnowsScale()) {
      if (options_.localise_only) return;
      optimiser_.Rescale(pose.keyframe, start->metres_per_unit);
    }
    if (!grid_.noise().IsMeasured()) optimiser_.WatchScale(pose.time);
    tracker_.FollowMap(map_);
    const bool had_inertia = HasSavedInertia();
    navigator_.Start(map_, pose, start->state);
    has_replaced_imu_mount_ |= had_inertia && !HasSavedInertia();
  }

  bool HasSavedInertia() const {
    return std::ranges::any_of(map_.keyframes(), [&](const auto& entry) {
      return entry.first < first_new_keyframe_ && entry.second.inertia;
    });
  }

  // The track did not lead into this frame. Recognise it, or go by the IMU, or wait, or begin anew.
  FrameResult Recover(const Frame& frame) {
    if (young_frames_ < kMinFramesToKeep) GiveUpYoungIsland();
    const View& view = tracker_.ViewAtRest();
    if (const std::optional<Recognition> found = Relocalise(frame, view)) {
      NoteClosure(Closure::Kind::kRelocalisation, frame.time, *found);
      if (last_ && map_.Locate(last_->keyframe).island != map_.keyframe(found->keyframe).island) {
        young_frames_ = kNotYoung;
      }
      TrackedFrame tracked = tracker_.Resume(
          map_, found->keyframe,
          {found->camera_from_keyframe * map_.PoseOf(found->keyframe), found->information});
      tracked.inliers = static_cast<int>(found->landmarks.size());
      return Report(tracked, std::nullopt);
    }
    if (last_) log_.NoteTrouble(CauseOfLoss(grid_, view, frame.time - last_->time));
    if (const std::optional<TrackedFrame> carried = tracker_.Carry(map_)) {
      return MapFrom(frame, *carried);
    }
    const bool has_track = last_ && tracker_.HasTrack();
    const bool should_wait = has_track && !restart_timer_.HasExpired(view);
    if (!should_wait && !options_.localise_only) return StartIsland(frame);
    if (!has_track || frame.time - last_->time > kMaxPrediction) {
      return ReportUntracked(frame.time, std::nullopt);
    }
    return ReportUntracked(frame.time, tracker_.prediction().Inverse());
  }

  std::optional<Recognition> Relocalise(const Frame& frame, const View& view) {
    if (map_.keyframes().empty()) return std::nullopt;
    const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
    const Vector6d at_rest = Vector6d::Zero();
    std::optional<KeyframeId> last_seen;
    if (last_ && map_.HeirOf(last_->keyframe) >= 0) last_seen = map_.HeirOf(last_->keyframe);
    std::optional<Recognition> found = recogniser_.Relocalise(
        map_, {view, depth_->SampleRelief(), Observer(grid_, *depth_, at_rest)}, last_seen);
    if (found && !tracker_.Allows(map_, found->keyframe, found->camera_from_keyframe)) {
      return std::nullopt;
    }
    if (found && last_ && !Plausibility::AllowsRelocalisation(map_, *last_, frame.time, *found)) {
      return std::nullopt;
    }
    return found;
  }

  // An island begins where the camera was last known to be, so live poses do not jump to zero.
  FrameResult StartIsland(const Frame& frame) {
    const TrackedFrame first = tracker_.Start(last_ ? last_->WorldFromCamera(map_).Inverse()
                                                    : navigator_.LevelPose(frame.time));
    const std::optional<KeyframeId> keyframe = mapper_.StartIsland(frame, first);
    if (!keyframe) return ReportUntracked(frame.time, std::nullopt);
    if (last_) plausibility_.OnIslandBegun(*last_, {frame.time, *keyframe, {}});
    young_frames_ = 0;
    return log_.HasGivenPose() ? log_.AddFirstOfMap(Describe(first, keyframe))
                               : Report(first, keyframe);
  }

  // The track has been following a mover.
  FrameResult BreakOff(Time time) {
    log_.NoteTrouble("the track was following something that moves");
    if (young_frames_ <= kMaxFramesToGiveUp) GiveUpYoungIsland();
    tracker_.Stop();
    return ReportUntracked(time, std::nullopt);
  }

  void GiveUpYoungIsland() {
    optimiser_.Settle();
    if (last_) map_.RemoveIsland(map_.Locate(last_->keyframe).island);
    tracker_.Stop();
    young_frames_ = kNotYoung;
  }

  void SeekLoop(const TrackedFrame& tracked, KeyframeId keyframe) {
    if (optimiser_.IsClosingLoop()) return;
    std::optional<Recognition> found;
    {
      const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
      found = recogniser_.FindLoop(
          map_, {tracked.view, {}, Observer(grid_, *depth_, tracked.velocity), tracked.shot.sweep},
          keyframe);
    }
    if (!found) return;
    if (map_.keyframe(found->keyframe).island == map_.keyframe(keyframe).island) {
      if (!Plausibility::AllowsLoop(map_, keyframe, *found)) return;
      NoteClosure(Closure::Kind::kLoop, tracked.view.time, *found);
      optimiser_.CloseLoop(keyframe, std::move(*found), tracked.view.time);
    } else if (!options_.localise_only && plausibility_.AllowsMerge(map_, keyframe, *found)) {
      NoteClosure(Closure::Kind::kMerge, tracked.view.time, *found);
      optimiser_.Merge(keyframe, *found);
      young_frames_ = kNotYoung;
    }
  }

  void NoteClosure(Closure::Kind kind, Time time, const Recognition& recognition) {
    result_.closures.push_back({kind, time, map_.keyframe(recognition.keyframe).time,
                                recognition.camera_from_keyframe.Inverse()});
  }

  FrameResult Report(const TrackedFrame& frame, std::optional<KeyframeId> new_keyframe) {
    FrameResult result = Describe(frame, new_keyframe);
    log_.Add(result, result.tie);
    return result;
  }

  FrameResult Describe(const TrackedFrame& frame, std::optional<KeyframeId> new_keyframe) {
    if (new_keyframe) {
      tracker_.SetReference(map_, *new_keyframe);
      navigator_.OnKeyframe(map_, *new_keyframe, frame.is_measured);
    }
    const KeyframeId keyframe = new_keyframe.value_or(frame.closest_keyframe);
    const Pose world_from_camera = frame.shot.camera_from_world.Inverse();
    last_ = TiedPose::To(map_, keyframe, frame.view.time, world_from_camera);
    labeller_.Place(frame, *last_, new_keyframe.has_value());
    mount_ = MountIn(rig_.CameraFromSensor(), map_.keyframe(keyframe).KnowsScale());
    restart_timer_.Reset(frame.view.time);
    if (young_frames_ < kNotYoung) ++young_frames_;
    FrameResult result{
        .status = {frame.view.time,
                   frame.is_measured ? TrackingState::kTracked : TrackingState::kPredicted,
                   map_.keyframe(keyframe).island, frame.inliers, frame.motion().MovingShare()},
        .is_keyframe = new_keyframe.has_value(),
        .tie = *last_};
    Place(world_from_camera, frame.pose_information, result);
    return result;
  }

  void Place(const Pose& world_from_camera, const Matrix6d& information,
             FrameResult& result) const {
    const Pose world_from_sensor = world_from_camera * mount_;
    result.world_from_sensor = world_from_sensor;
    result.covariance = CovarianceInWorld(information.ldlt().solve(Matrix6d::Identity()), mount_,
                                          world_from_sensor);
  }

  static constexpr int kNotYoung = kMaxFramesToGiveUp + 1;

  Rig rig_;
  SlamOptions options_;
  Map map_;
  KeyframeId first_new_keyframe_;
  SlamResult result_;
  Grid grid_ = GridOf(rig_);
  std::unique_ptr<DepthSource> depth_ = MakeDepthSource(rig_, grid_);
  Navigator navigator_{rig_.imu};
  Labeller labeller_{rig_, grid_, options_, *depth_, map_, result_.times};
  Tracker tracker_{grid_, *depth_, navigator_, labeller_, options_.motion, result_.times};
  Optimiser optimiser_{map_, depth_->WarpSigma(), options_.use_thread, result_.times};
  Mapper mapper_{grid_, *depth_, map_, optimiser_, result_.times};
  Recogniser recogniser_{grid_, options_.motion};
  Plausibility plausibility_;
  CaptureWatch capture_watch_{grid_};
  RestartTimer restart_timer_;
  StaleImages stale_images_{grid_, rig_.kind()};
  ScaleCheck scale_check_{grid_, first_new_keyframe_};
  RunLog log_{result_.warnings};

  Time last_time_ = Time::min();
  std::optional<TiedPose> last_;  // The last frame that the track ran through.
  Pose mount_;                    // Of the sensor whose poses are given out, as of that frame.
  bool has_replaced_imu_mount_ = false;
  int young_frames_ = kNotYoung;  // The age of an island that has been begun and not yet merged.
};

System::System(const Rig& rig, const SlamOptions& options, Map map)
    : pipeline_(std::make_unique<Pipeline>(rig, options, std::move(map))) {}

System::~System() = default;

FrameResult System::Process(const Frame& frame) { return pipeline_->Process(frame); }

void System::AddImu(const ImuSample& sample) { pipeline_->AddImu(sample); }

void System::AddOdometry(const OdometryStep& step) { pipeline_->AddOdometry(step); }

void System::AddScan(LidarScan scan) { pipeline_->AddScan(std::move(scan)); }

void System::Skip(Time time) { pipeline_->ReportUntracked(time, std::nullopt); }

void System::RenderMotion(const Frame& frame, GreyImage& image, int step) const {
  pipeline_->RenderMotion(frame, image, step);
}

void System::RenderMasks(GreyImage& image) const { pipeline_->RenderMasks(image); }

const Map& System::map() const { return pipeline_->map(); }

const std::vector<std::string>& System::warnings() const { return pipeline_->warnings(); }

std::string System::Mismatch() const { return pipeline_->Mismatch(); }

SlamResult System::Finish() { return pipeline_->Finish(); }

}  // namespace stillmap
