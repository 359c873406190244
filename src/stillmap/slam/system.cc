#include "stillmap/slam/system.h"

#include <fmt/core.h>

#include <set>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/slam/capture_watch.h"
#include "stillmap/slam/distant_landmarks.h"
#include "stillmap/slam/keyframe_culling.h"
#include "stillmap/slam/mapper.h"
#include "stillmap/slam/plausibility.h"
#include "stillmap/slam/restart_timer.h"
#include "stillmap/slam/run_log.h"
#include "stillmap/slam/tracker.h"

namespace stillmap {
namespace {

constexpr Time kMaxPrediction = std::chrono::milliseconds(500);
// An island with fewer frames than this is not worth keeping.
constexpr int kMinFramesToKeep = 5;
// One with more has proved that it is not a mover.
constexpr int kMaxFramesToGiveUp = 300;
// A landmark that was never found again may have been on anything.
constexpr int kMinHitsToExport = 3;
constexpr double kMaxDoubtToExport = 0.01;  // Per metre.

std::vector<ColouredPoint> PointsOf(const Map& map, IslandId island) {
  std::vector<ColouredPoint> points;
  for (LandmarkId id = 0; id < map.landmark_id_bound(); ++id) {
    const Landmark& landmark = map.landmark(id);
    if (!map.HasLandmark(id) || landmark.record.hits < kMinHitsToExport) continue;
    const Sighting& anchor = landmark.sightings[0];
    const bool is_placed =
        !IsDistant(anchor.observation) || InverseDepthDoubt(map, landmark) < kMaxDoubtToExport;
    if (is_placed && map.keyframe(anchor.keyframe).island == island) {
      points.push_back({landmark.position.cast<float>(), landmark.colour});
    }
  }
  return points;
}

}  // namespace

class System::Pipeline {
 public:
  Pipeline(const RgbdSensor& sensor, const SlamOptions& options, Map map)
      : sensor_(sensor),
        options_(options),
        map_(std::move(map)),
        first_new_keyframe_(map_.keyframe_id_bound()) {
    if (options.localise_only) map_.FixAllKeyframes();
  }

  FrameResult Process(const RgbdFrame& frame) {
    CheckFrame(frame);
    if (const std::optional<KeyframeId> adjusted = optimiser_.Collect(frame.time)) Cull(*adjusted);
    const std::optional<TrackedFrame> tracked = tracker_.Track(frame, map_);
    if (!tracked) return Recover(frame);
    if (capture_watch_.IsCaptured(*tracked)) return BreakOff(frame.time);
    const std::optional<KeyframeId> keyframe = mapper_.Update(frame, *tracked);
    const FrameResult result = Report(*tracked, keyframe);
    if (keyframe) SeekLoop(frame, *tracked, *keyframe);
    return result;
  }

  FrameResult ReportUntracked(Time time, const std::optional<Pose>& predicted) {
    const TrackingState state = predicted ? TrackingState::kPredicted : TrackingState::kLost;
    const FrameResult result{{time, state, last_ ? map_.Locate(last_->keyframe).island : 0},
                             predicted};
    log_.Add(result, last_.value_or(TiedPose{}));
    return result;
  }

  void RenderMotion(const RgbdFrame& frame, GreyImage& image) const {
    tracker_.motion().Render(frame.depth, sensor_.depth_units_per_metre, image);
  }

  const Map& map() const { return map_; }

  SlamResult Finish() {
    optimiser_.Finish(first_new_keyframe_);
    log_.Finish(map_, result_);
    if (result_.largest_island) {
      result_.points = PointsOf(map_, *result_.largest_island);
      result_.keyframes = static_cast<int>(map_.KeyframesOf(*result_.largest_island).size());
    }
    std::set<IslandId> islands;
    for (const FrameStatus& frame : result_.frames) {
      if (frame.state == TrackingState::kTracked) islands.insert(frame.map_id);
    }
    result_.maps = static_cast<int>(islands.size());
    result_.readout_seconds = map_.readout().seconds;
    return std::move(result_);
  }

 private:
  void CheckFrame(const RgbdFrame& frame) {
    const auto fits = [&](const auto& image) {
      return image.width() == sensor_.camera.width() && image.height() == sensor_.camera.height();
    };
    if (!fits(frame.colour) || !fits(frame.depth)) {
      throw InputError(fmt::format("the frame at {} s is not {}x{}.", FormatTime(frame.time),
                                   sensor_.camera.width(), sensor_.camera.height()));
    }
    if (frame.time <= last_time_) {
      throw InputError(fmt::format("the frame at {} s does not come after the one at {} s.",
                                   FormatTime(frame.time), FormatTime(last_time_)));
    }
    last_time_ = frame.time;
  }

  void Cull(KeyframeId newest) {
    const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
    CullRedundantKeyframe(map_, newest);
  }

  // The track did not lead into this frame. Recognise it, or else wait, or else begin anew.
  FrameResult Recover(const RgbdFrame& frame) {
    if (young_frames_ < kMinFramesToKeep) GiveUpYoungIsland();
    const View& view = tracker_.ViewAtRest(frame);
    if (const std::optional<Recognition> found = Relocalise(frame, view)) {
      NoteClosure(Closure::Kind::kRelocalisation, frame.time, *found);
      if (last_ && map_.Locate(last_->keyframe).island != map_.keyframe(found->keyframe).island) {
        young_frames_ = kNotYoung;
      }
      TrackedFrame tracked = tracker_.Resume(
          map_, found->keyframe, found->camera_from_keyframe * map_.PoseOf(found->keyframe));
      tracked.inliers = static_cast<int>(found->landmarks.size());
      return Report(tracked, std::nullopt);
    }
    const bool has_track = last_ && tracker_.HasTrack();
    const bool should_wait = has_track && !restart_timer_.HasExpired(view);
    if (!should_wait && !options_.localise_only) return StartIsland(frame);
    if (!has_track || frame.time - last_->time > kMaxPrediction) {
      return ReportUntracked(frame.time, std::nullopt);
    }
    return ReportUntracked(frame.time, tracker_.prediction().Inverse());
  }

  std::optional<Recognition> Relocalise(const RgbdFrame& frame, const View& view) {
    if (map_.keyframes().empty()) return std::nullopt;
    const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
    const Vector6d at_rest = Vector6d::Zero();
    const DepthSampler depth(sensor_, frame, at_rest);
    std::optional<KeyframeId> last_seen;
    if (last_ && map_.HeirOf(last_->keyframe) >= 0) last_seen = map_.HeirOf(last_->keyframe);
    std::optional<Recognition> found = recogniser_.Relocalise(
        map_, {view, SampleRelief(grid_, frame.colour, depth), Observer(grid_, depth, at_rest)},
        last_seen);
    if (found && last_ && !Plausibility::AllowsRelocalisation(map_, *last_, frame.time, *found)) {
      return std::nullopt;
    }
    return found;
  }

  // An island begins where the camera was last known to be, so live poses do not jump to zero.
  FrameResult StartIsland(const RgbdFrame& frame) {
    const TrackedFrame first =
        tracker_.Start(last_ ? last_->WorldFromCamera(map_).Inverse() : Pose());
    const std::optional<KeyframeId> keyframe = mapper_.StartIsland(frame, first);
    if (!keyframe) return ReportUntracked(frame.time, std::nullopt);
    if (last_) plausibility_.OnIslandBegun(*last_, {frame.time, *keyframe, {}});
    young_frames_ = 0;
    return Report(first, keyframe);
  }

  // The track has been following a mover.
  FrameResult BreakOff(Time time) {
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

  void SeekLoop(const RgbdFrame& frame, const TrackedFrame& tracked, KeyframeId keyframe) {
    if (optimiser_.IsClosingLoop()) return;
    std::optional<Recognition> found;
    {
      const ScopedCpuTimer timer(result_.times[Stage::kPlaces]);
      const DepthSampler depth(sensor_, frame, tracked.velocity);
      found = recogniser_.FindLoop(map_,
                                   {tracked.view, map_.keyframe(keyframe).images->relief,
                                    Observer(grid_, depth, tracked.velocity), tracked.shot.sweep},
                                   keyframe);
    }
    if (!found) return;
    if (map_.keyframe(found->keyframe).island == map_.keyframe(keyframe).island) {
      if (!Plausibility::AllowsLoop(map_, keyframe, *found)) return;
      NoteClosure(Closure::Kind::kLoop, frame.time, *found);
      optimiser_.CloseLoop(keyframe, std::move(*found), frame.time);
    } else if (!options_.localise_only && plausibility_.AllowsMerge(map_, keyframe, *found)) {
      NoteClosure(Closure::Kind::kMerge, frame.time, *found);
      optimiser_.Merge(keyframe, *found);
      young_frames_ = kNotYoung;
    }
  }

  void NoteClosure(Closure::Kind kind, Time time, const Recognition& recognition) {
    result_.closures.push_back({kind, time, map_.keyframe(recognition.keyframe).time,
                                recognition.camera_from_keyframe.Inverse()});
  }

  FrameResult Report(const TrackedFrame& frame, std::optional<KeyframeId> new_keyframe) {
    if (new_keyframe) tracker_.SetReference(map_, *new_keyframe);
    const KeyframeId keyframe = new_keyframe.value_or(frame.closest_keyframe);
    const Pose world_from_camera = frame.shot.camera_from_world.Inverse();
    last_ = {frame.view.time, keyframe, map_.PoseOf(keyframe) * world_from_camera};
    restart_timer_.Reset(frame.view.time);
    if (young_frames_ < kNotYoung) ++young_frames_;
    const FrameResult result{
        {frame.view.time, frame.is_measured ? TrackingState::kTracked : TrackingState::kPredicted,
         map_.keyframe(keyframe).island, frame.inliers, frame.motion().MovingShare()},
        world_from_camera,
        new_keyframe.has_value()};
    log_.Add(result, *last_);
    return result;
  }

  static constexpr int kNotYoung = kMaxFramesToGiveUp + 1;

  RgbdSensor sensor_;
  SlamOptions options_;
  Map map_;
  KeyframeId first_new_keyframe_;
  SlamResult result_;
  Grid grid_{sensor_.camera};
  Tracker tracker_{sensor_, grid_, options_.motion, result_.times};
  Optimiser optimiser_{map_, options_.use_thread, result_.times};
  Mapper mapper_{sensor_, grid_, map_, optimiser_, result_.times};
  Recogniser recogniser_{grid_, options_.motion};
  Plausibility plausibility_;
  CaptureWatch capture_watch_{grid_};
  RestartTimer restart_timer_;
  RunLog log_;

  Time last_time_ = Time::min();
  std::optional<TiedPose> last_;  // The last frame that the track ran through.
  int young_frames_ = kNotYoung;  // The age of an island that has been begun and not yet merged.
};

System::System(const RgbdSensor& sensor, const SlamOptions& options, Map map)
    : pipeline_(std::make_unique<Pipeline>(sensor, options, std::move(map))) {}

System::~System() = default;

FrameResult System::Process(const RgbdFrame& frame) { return pipeline_->Process(frame); }

void System::Skip(Time time) { pipeline_->ReportUntracked(time, std::nullopt); }

void System::RenderMotion(const RgbdFrame& frame, GreyImage& image) const {
  pipeline_->RenderMotion(frame, image);
}

const Map& System::map() const { return pipeline_->map(); }

SlamResult System::Finish() { return pipeline_->Finish(); }

}  // namespace stillmap
