#include "stillmap/slam/system.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/slam/capture_watch.h"
#include "stillmap/slam/mapper.h"
#include "stillmap/slam/run_log.h"
#include "stillmap/slam/tracker.h"

namespace stillmap {
namespace {

constexpr Time kMaxPrediction = std::chrono::milliseconds(500);
// Someone who blocks the view has usually passed by then.
constexpr Time kMaxSearch = std::chrono::seconds(2);
// A map with fewer frames than this is not worth waiting for.
constexpr int kMinFramesToSearchFor = 5;

}  // namespace

class System::Pipeline {
 public:
  Pipeline(const RgbdSensor& sensor, const SlamOptions& options)
      : sensor_(sensor),
        grid_(sensor.camera),
        tracker_(sensor_, grid_, options.motion, times_),
        mapper_(sensor_, grid_, options, times_) {}

  FrameResult Process(const RgbdFrame& frame) {
    CheckFrame(frame);
    CollectAdjustment(frame.time);
    if (!has_map_) return StartMap(frame);
    const std::optional<TrackedFrame> tracked = tracker_.Track(frame, mapper_.map());
    if (!tracked) return Bridge(frame);
    if (capture_watch_.IsCaptured(*tracked)) return StartMap(frame);
    const std::optional<KeyframeId> keyframe = mapper_.Update(frame, *tracked);
    if (keyframe) tracker_.OnKeyframeAdded(*keyframe);
    return Report(*tracked, keyframe.has_value());
  }

  FrameResult ReportUntracked(Time time, const std::optional<Pose>& predicted) {
    const TrackingState state = predicted ? TrackingState::kPredicted : TrackingState::kLost;
    const FrameResult result{{time, state, std::max(map_count_ - 1, 0)}, predicted};
    log_.Add(result);
    return result;
  }

  void RenderMotion(const RgbdFrame& frame, GreyImage& image) const {
    tracker_.motion().Render(frame.depth, sensor_.depth_units_per_metre, image);
  }

  SlamResult Finish() {
    CloseMap();
    SlamResult result = log_.TakeResult();
    result.readout_seconds = mapper_.map().readout().seconds;
    result.times = times_;
    return result;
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

  void CollectAdjustment(Time time) {
    const std::optional<Mapper::Change> change = mapper_.CollectAdjustment(time);
    if (!change) return;
    tracker_.OnWorldMoved(change->old_from_new);
    if (change->removed_keyframe) tracker_.OnKeyframeRemoved(*change->removed_keyframe);
  }

  // A new map begins where the camera was last known to be, so live poses do not jump to zero.
  FrameResult StartMap(const RgbdFrame& frame) {
    CloseMap();
    const TrackedFrame first = tracker_.Start(frame, last_tracked_.world_from_sensor.Inverse());
    if (!mapper_.StartMap(frame, first)) return ReportUntracked(frame.time, std::nullopt);
    ++map_count_;
    has_map_ = true;
    tracker_.OnKeyframeAdded(mapper_.map().newest_keyframe());
    return Report(first, true);
  }

  // The map was not found in this frame.
  FrameResult Bridge(const RgbdFrame& frame) {
    const Time gap = frame.time - last_tracked_.time;
    if (gap > kMaxSearch || log_.tracked_in_open_map() < kMinFramesToSearchFor) {
      return StartMap(frame);
    }
    if (gap > kMaxPrediction) return ReportUntracked(frame.time, std::nullopt);
    return ReportUntracked(frame.time, tracker_.prediction().Inverse());
  }

  void CloseMap() {
    if (!has_map_) return;
    mapper_.Finish();
    log_.CloseMap(mapper_.map());
    has_map_ = false;
  }

  FrameResult Report(const TrackedFrame& frame, bool is_keyframe) {
    last_tracked_ = {frame.view.time, frame.shot.camera_from_world.Inverse()};
    const FrameResult result{{frame.view.time, TrackingState::kTracked, map_count_ - 1,
                              frame.inliers, frame.motion.MovingShare()},
                             last_tracked_.world_from_sensor,
                             is_keyframe};
    log_.Add(result);
    log_.Tie(mapper_.map());
    return result;
  }

  RgbdSensor sensor_;
  Grid grid_;
  StageTimes times_;
  Tracker tracker_;
  Mapper mapper_;
  CaptureWatch capture_watch_{grid_};
  RunLog log_;

  bool has_map_ = false;
  int map_count_ = 0;
  Time last_time_ = Time::min();
  StampedPose last_tracked_;
};

System::System(const RgbdSensor& sensor, const SlamOptions& options)
    : pipeline_(std::make_unique<Pipeline>(sensor, options)) {}

System::~System() = default;

FrameResult System::Process(const RgbdFrame& frame) { return pipeline_->Process(frame); }

void System::Skip(Time time) { pipeline_->ReportUntracked(time, std::nullopt); }

void System::RenderMotion(const RgbdFrame& frame, GreyImage& image) const {
  pipeline_->RenderMotion(frame, image);
}

SlamResult System::Finish() { return pipeline_->Finish(); }

}  // namespace stillmap
