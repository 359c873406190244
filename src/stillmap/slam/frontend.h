#pragma once

#include <functional>
#include <memory>

#include "stillmap/backend/backend.h"
#include "stillmap/core/message.h"
#include "stillmap/prediction/predictor.h"
#include "stillmap/slam/run_log.h"

namespace stillmap {

// What a front end works with during one visit. All of it outlasts the front end.
struct FrontendContext {
  const Rig& rig;
  const Sensor& sensor;  // Its own.
  Predictor& predictor;
  const Map& map;  // As earlier visits have left it.
  Backend& backend;
  RunLog& log;
  // The keyframes of that map are fixed, and poses are given out only in their coordinates.
  bool localise_only = false;
};

// One sensor's tracking and mapping. Session::Process calls the stages of each measurement in the
// order below. A front end keeps no reference to the map, and so can change it only in the stages
// that are handed it for writing.
class Frontend {
 public:
  Frontend() = default;
  Frontend(const Frontend&) = delete;
  Frontend& operator=(const Frontend&) = delete;
  virtual ~Frontend() = default;

  // Takes a message of a sensor that has no front end.
  virtual void Assist(const Message& /*message*/) {}
  // In place of the stages, for a measurement that could not be read.
  virtual FrameResult Skip(Time time, const Map& /*map*/) { return {{time}}; }

  // The message holds until the last stage. False if it says nothing of the pose, as when the
  // sensor is frozen. Coast then takes the place of the other stages. Throws InputError.
  virtual bool Preprocess(const Message& message, const Map& map) = 0;
  virtual FrameResult Coast(Time time, Map& /*map*/) { return {{time}}; }

  // Makes the edits that earlier measurements have left pending.
  virtual void CatchUp(Map& /*map*/) {}
  // Finds the pose, and what moves. False if the track does not lead into this measurement.
  virtual bool Track(const Map& map) = 0;
  // Relocalises, begins a map, or waits. True if the track goes on, and can be mapped from.
  virtual bool Recover(Map& map) = 0;
  // Returns a keyframe that has become ready for local bundle adjustment.
  virtual std::optional<KeyframeId> UpdateMap(Map& map) = 0;
  virtual void InsertKeyframeIfDue(Map& /*map*/) {}
  virtual std::optional<LoopConstraint> RecognisePlace(const Map& /*map*/) { return std::nullopt; }
  // `closure` is what the back end made of that.
  virtual FrameResult Conclude(Map& map, const std::optional<Closure>& closure) = 0;

  // Adds to a copy of the map what the front end still holds back.
  virtual void AddPending(Map& /*copy*/) const {}
  // How the sensor disagrees with that of the saved map, if it does.
  virtual std::string Mismatch() const { return {}; }

  // At the end of the visit: before the back end's last adjustment, after it, and for the result.
  virtual void EndTrack(Map& /*map*/) {}
  virtual void FinishMap(Map& /*map*/) {}
  virtual void Summarise(const Map& /*map*/, SlamResult& /*result*/) const {}
};

// Called for each visit. Throws InputError if the front end cannot work with that map.
using FrontendFactory = std::function<std::unique_ptr<Frontend>(const FrontendContext&)>;
using FrontendFactories = std::map<SensorId, FrontendFactory, std::less<>>;

}  // namespace stillmap
