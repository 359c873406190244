#pragma once

#include <deque>
#include <exception>
#include <memory>

#include "stillmap/slam/checkpointer.h"
#include "stillmap/slam/frontend.h"
#include "stillmap/slam/message_correction.h"
#include "stillmap/slam/saved_map.h"

namespace stillmap {

// A step back in time of more than this is a new start, as when a bag loops. A smaller one is a
// message out of order.
inline constexpr Time kMaxDisorder = std::chrono::milliseconds(100);

struct SessionOptions {
  // The saved keyframes hold still, and every pose is in their coordinates.
  bool localise_only = false;
  // Optimises and saves beside tracking. The results are the same either way.
  bool use_thread = true;
  // A new start in time begins another visit, in place of being refused.
  bool may_restart = false;
  Readings readings{};  // Of the IMU's samples.
};

// SLAM on a stream of messages. It owns the map, the predictor, the front ends and the back end,
// keeps the order of time, and has the map saved. The same messages give the same results, bit for
// bit.
class Session {
 public:
  // `objection` is that of Objection.
  using Saver = std::function<void(const Map& map, const std::string& objection)>;

  explicit Session(const SessionOptions& options = {}, SavedMap saved = {});
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  // Each factory makes the front end of the sensor with its id. Messages that come before this wait
  // for it, and are dropped if the rig lacks their sensor. Throws InputError, and then changes
  // nothing, if these sensors cannot use the saved map.
  void SetSensors(const Rig& rig, FrontendFactories factories);
  // It is called now and then, on any thread, so that a crash loses only the last seconds. A call
  // of the one before is waited for.
  void SaveWith(Saver saver);

  // Gives a result if the message's sensor has a front end. The other sensors' samples up to the
  // end of a frame or scan, and one more, must come before it. Throws InputError.
  std::optional<FrameResult> Add(const Message& message) { return AddAs(message.sensor, message); }
  // For a source that knows the sensor by another id than the rig does.
  std::optional<FrameResult> AddAs(const SensorId& sensor, const Message& message);

  // Ends a visit with the last adjustment. The next message begins another in the same map.
  SlamResult Finish();
  // At once, unless the map is empty.
  void Save();
  // Both of those, with a warning if there is an objection.
  SlamResult FinishAndSave();

  const Map& map() const { return map_; }
  // For what is added to a map between visits.
  Map& map_at_rest();
  // A copy, with what the front ends still hold back.
  Map MapSoFar() const;
  // That of the last pose, or else the largest.
  std::optional<MapId> CurrentMapId() const;
  // Whether lengths around the last pose are in metres.
  bool IsMetric() const;
  // Whether poses with this id are in the coordinates of the saved map, or there is none.
  bool IsInSavedMap(MapId map_id) const { return saved_maps_ == 0 || map_id < saved_maps_; }
  // Why the map must not replace the saved one, or nothing if it may.
  std::string Objection() const;
  // Null between visits.
  const ImuAudit* imu_audit() const { return visit_ ? &visit_->predictor.audit() : nullptr; }
  int finished_visits() const { return finished_visits_; }
  double saving_cpu_seconds() const { return checkpointer_.cpu_seconds(); }

  // The visit's front end of this type, or null.
  template <typename Kind>
  const Kind* Find() const {
    for (const std::unique_ptr<Frontend>& frontend : frontends()) {
      if (const auto* const found = dynamic_cast<const Kind*>(frontend.get())) return found;
    }
    return nullptr;
  }

  std::vector<std::string> TakeWarnings();
  // Null unless a save has failed since the last call. Tracking goes on regardless.
  std::exception_ptr TakeSaveFailure() { return std::exchange(save_failure_, nullptr); }

 private:
  // What lasts only while time runs on.
  struct Visit {
    Visit(const Rig& rig, Map& map, bool use_thread)
        : log(rig), predictor(rig), backend(map, use_thread, log.times()) {}

    RunLog log;
    Predictor predictor;
    Backend backend;
    std::vector<std::unique_ptr<Frontend>> frontends;
    std::map<SensorId, Frontend*> by_sensor;
    KeyframeId last_keyframe = -1;  // Of the last pose.
    std::size_t warnings_taken = 0;
  };

  FrameResult Process(Frontend& frontend, const Message& message);
  void KeepTimeOrder(const SensorId& sensor, const Message& message);
  void BeginVisit(const Rig& rig, const FrontendFactories& factories);
  std::optional<FrameResult> Route(const SensorId& id, const Message& given);
  void WarnIfUpsideDown();
  void NotePose(const FrameResult& result);
  void Checkpoint(Time time);
  Checkpointer::Save SaveAsOfNow() const;
  std::span<const std::unique_ptr<Frontend>> frontends() const;
  KeyframeId LastKeyframe() const;
  bool IsTrackedInSavedMap(const FrameStatus& frame) const;
  std::string Mismatch() const;
  void PassOn(std::span<const std::string> visit_warnings);
  void Warn(std::string text);

  SessionOptions options_;
  std::filesystem::path saved_path_;
  std::optional<Camera> saved_camera_;
  Map map_;
  std::optional<Map> unvisited_map_;  // Where each visit only localises, and so starts from it.
  MapId saved_maps_ = MapIdBoundOf(map_);
  int frames_in_saved_map_ = 0;
  std::string mismatch_;  // Of a visit that has ended.

  Rig rig_;
  FrontendFactories factories_;
  MessageCorrection correction_{options_.readings};
  std::deque<Message> waiting_;
  std::map<SensorId, Time> last_times_;
  std::unique_ptr<Visit> visit_;
  int finished_visits_ = 0;

  std::vector<std::string> warnings_;
  Saver saver_;
  std::exception_ptr save_failure_;
  Checkpointer checkpointer_{options_.use_thread};
};

}  // namespace stillmap
