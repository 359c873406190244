#include "stillmap/slam/session.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

constexpr std::size_t kMaxWaitingMessages = 65'536;
constexpr std::size_t kMaxUntakenWarnings = 100;
// So that the difference of any two fits.
constexpr Time kMaxTime = std::chrono::seconds(4'600'000'000);
// Fewer frames in the saved map have not yet shown whether the scales agree.
constexpr int kFramesToJoin = 5;

}  // namespace

Session::Session(const SessionOptions& options, SavedMap saved)
    : options_(options),
      saved_path_(std::move(saved.path)),
      saved_camera_(saved.camera),
      map_(std::move(saved.map)) {
  if (options.localise_only) map_.graph.FixAllKeyframes();
  if (options.localise_only && options.may_restart) unvisited_map_ = map_;
}

void Session::SetSensors(const Rig& rig, FrontendFactories factories) {
  if (!saved_path_.empty()) RequireSameSensor(saved_path_, saved_camera_, rig.MainLens());
  BeginVisit(rig, factories);
  factories_ = std::move(factories);
  for (const Message& message : std::exchange(waiting_, {})) {
    if (rig_.Has(message.sensor)) Route(message.sensor, message);
  }
}

void Session::BeginVisit(const Rig& rig, const FrontendFactories& factories) {
  if (unvisited_map_ && finished_visits_ > 0) map_ = *unvisited_map_;
  rig_ = rig;
  auto visit = std::make_unique<Visit>(rig_, map_, options_.use_thread);
  if (options_.readings.AnswerTo(Question::kImuAxes)) visit->predictor.TrustImuSigns();
  for (const auto& [id, make] : factories) {
    visit->frontends.push_back(make({rig_, rig_.at(id), visit->predictor, map_, visit->backend,
                                     visit->log, options_.localise_only}));
    visit->by_sensor[id] = visit->frontends.back().get();
  }
  visit_ = std::move(visit);
}

std::optional<FrameResult> Session::AddAs(const SensorId& sensor, const Message& message) {
  if (!factories_.empty() && !rig_.Has(sensor)) {
    throw InputError(fmt::format("the rig has no sensor \"{}\".", sensor));
  }
  KeepTimeOrder(sensor, message);
  if (factories_.empty()) {
    if (waiting_.size() == kMaxWaitingMessages) waiting_.pop_front();
    waiting_.emplace_back(message).sensor = sensor;
    return std::nullopt;
  }
  if (!visit_) BeginVisit(rig_, factories_);
  return Route(sensor, message);
}

std::optional<FrameResult> Session::Route(const SensorId& id, const Message& given) {
  const Sensor& sensor = rig_.at(id);
  const Message* const corrected = correction_.Apply(given, sensor, visit_->log);
  const Message& message = corrected != nullptr ? *corrected : given;
  if (const auto own = visit_->by_sensor.find(id); own != visit_->by_sensor.end()) {
    FrameResult result = visit_->log.Add(sensor, Process(*own->second, message));
    NotePose(result);
    Checkpoint(message.time);
    return result;
  }
  if (message.fault.empty()) {
    visit_->predictor.Add(message);
    for (const std::unique_ptr<Frontend>& frontend : frontends()) frontend->Assist(message);
  }
  return std::nullopt;
}

// The whole pipeline, for one measurement of any sensor.
FrameResult Session::Process(Frontend& frontend, const Message& message) {
  Backend& backend = visit_->backend;
  const Time now = message.time;

  if (!message.fault.empty()) return frontend.Skip(now, map_);
  if (!frontend.Preprocess(message, map_)) return frontend.Coast(now, map_);

  // What was optimised or segmented meanwhile enters the map before that is tracked.
  backend.Collect(now);
  frontend.CatchUp(map_);

  if (frontend.Track(map_) || frontend.Recover(map_)) {
    if (const std::optional<KeyframeId> ready = frontend.UpdateMap(map_)) {
      backend.AdjustAround(*ready, now);
    }
    if (!backend.HoldsKeyframes()) frontend.InsertKeyframeIfDue(map_);
  }

  std::optional<Closure> closure;
  if (!backend.IsClosingLoop()) {
    if (std::optional<LoopConstraint> loop = frontend.RecognisePlace(map_)) {
      closure = backend.Close(std::move(*loop), now);
    }
  }
  if (closure) visit_->log.Add(*closure);

  return frontend.Conclude(map_, closure);
}

void Session::KeepTimeOrder(const SensorId& sensor, const Message& message) {
  const Time time = message.time;
  if (time > kMaxTime || time < -kMaxTime) {
    throw InputError(fmt::format("the {}'s time of {} ns is beyond the limit of 4.6e18.",
                                 KindOf(message), time.count()));
  }
  if (const auto entry = last_times_.find(sensor);
      entry != last_times_.end() && time <= entry->second) {
    const Time last = entry->second;
    if (!options_.may_restart || last - time <= kMaxDisorder) {
      throw InputError(fmt::format("the {} at {} s does not come after the one at {} s.",
                                   KindOf(message), FormatTime(time), FormatTime(last)));
    }
    Warn(fmt::format("time went back from {} to {} s, so the track starts anew. The map is kept.",
                     FormatTime(last), FormatTime(time)));
    FinishAndSave();
  }
  last_times_[sensor] = time;
}

void Session::NotePose(const FrameResult& result) {
  if (result.world_from_sensor) visit_->last_keyframe = result.tie.keyframe;
  if (IsTrackedInSavedMap(result.status)) {
    frames_in_saved_map_ = std::min(frames_in_saved_map_ + 1, kFramesToJoin);
  }
}

// Without changes of speed, an accelerometer of the other sign looks like a sensor upside down.
void Session::WarnIfUpsideDown() {
  const std::optional<Eigen::Vector3d> up = visit_->predictor.audit().UnconfirmedUp();
  if (!rig_.Has(kImuId) || !up) return;
  const Eigen::Vector3d in_rig = rig_.RigFrom(kImuId).rotation * *up;
  if ((rig_.has_camera() ? -in_rig.y() : in_rig.z()) > -0.5) return;
  visit_->log.Warn(
      "by its IMU the sensor is upside down, which its motion has not confirmed. If it is upright, "
      "pass --assume inverted-accelerometer, or imu-turned-x.");
}

SlamResult Session::Finish() {
  SlamResult result;
  if (visit_ && !visit_->log.empty()) {
    for (const std::unique_ptr<Frontend>& frontend : frontends()) frontend->EndTrack(map_);
    visit_->backend.Finish();
    for (const std::unique_ptr<Frontend>& frontend : frontends()) frontend->FinishMap(map_);
    WarnIfUpsideDown();
    result = visit_->log.Finish(map_);
    for (const std::unique_ptr<Frontend>& frontend : frontends()) frontend->Summarise(map_, result);
    result.mismatch = mismatch_ = Mismatch();
    PassOn(result.warnings);
  }
  const auto has_joined = [&](const FrameStatus& frame) { return IsTrackedInSavedMap(frame); };
  if (std::ranges::any_of(result.frames, has_joined)) frames_in_saved_map_ = kFramesToJoin;
  visit_.reset();
  waiting_.clear();
  last_times_.clear();
  ++finished_visits_;
  return result;
}

SlamResult Session::FinishAndSave() {
  SlamResult result = Finish();
  if (result.frames.empty()) return result;
  if (const std::string objection = Objection(); !objection.empty()) Warn(objection + '.');
  Save();
  return result;
}

void Session::SaveWith(Saver saver) {
  checkpointer_.Wait();
  saver_ = std::move(saver);
}

void Session::Checkpoint(Time time) try {
  if (saver_ && checkpointer_.IsDue(map_, time)) checkpointer_.Begin(map_, time, SaveAsOfNow());
} catch (const std::runtime_error&) {
  save_failure_ = std::current_exception();
}

void Session::Save() try {
  if (saver_) checkpointer_.Finish(map_, SaveAsOfNow());
} catch (const std::runtime_error&) {
  save_failure_ = std::current_exception();
}

Checkpointer::Save Session::SaveAsOfNow() const {
  return [saver = saver_, objection = Objection()](const Map& map) { saver(map, objection); };
}

std::string Session::Objection() const {
  if (saved_maps_ == 0) return {};
  std::string mismatch = Mismatch();
  if (frames_in_saved_map_ >= kFramesToJoin || !mismatch.empty()) return mismatch;
  return "this visit has not joined the saved map: it shows no place of that, or shows it at "
         "another scale";
}

std::string Session::Mismatch() const {
  std::string mismatch = mismatch_;
  for (const std::unique_ptr<Frontend>& frontend : frontends()) {
    if (mismatch.empty()) mismatch = frontend->Mismatch();
  }
  return mismatch;
}

bool Session::IsTrackedInSavedMap(const FrameStatus& frame) const {
  return frame.state == TrackingState::kTracked && frame.map_id < saved_maps_;
}

Map& Session::map_at_rest() {
  if (visit_) throw std::logic_error("a map can be edited only between visits.");
  return map_;
}

Map Session::MapSoFar() const {
  Map copy = map_;
  for (const std::unique_ptr<Frontend>& frontend : frontends()) frontend->AddPending(copy);
  return copy;
}

// -1 if there is none.
KeyframeId Session::LastKeyframe() const {
  return visit_ ? map_.graph.HeirOf(visit_->last_keyframe) : -1;
}

std::optional<MapId> Session::CurrentMapId() const {
  const KeyframeId id = LastKeyframe();
  return id >= 0 ? map_.graph.keyframe(id).map_id : LargestMapOf(map_);
}

bool Session::IsMetric() const {
  const KeyframeId id = LastKeyframe();
  return id >= 0 ? map_.graph.keyframe(id).KnowsScale() : rig_.MeasuresLengths();
}

std::span<const std::unique_ptr<Frontend>> Session::frontends() const {
  if (!visit_) return {};
  return visit_->frontends;
}

void Session::PassOn(std::span<const std::string> visit_warnings) {
  std::size_t& taken = visit_->warnings_taken;
  while (taken < visit_warnings.size()) Warn(visit_warnings[taken++]);
}

void Session::Warn(std::string text) {
  if (warnings_.size() < kMaxUntakenWarnings) warnings_.push_back(std::move(text));
}

std::vector<std::string> Session::TakeWarnings() {
  if (visit_) PassOn(visit_->log.warnings());
  return std::exchange(warnings_, {});
}

}  // namespace stillmap
