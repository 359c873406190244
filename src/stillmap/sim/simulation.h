#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "stillmap/core/arm.h"
#include "stillmap/core/robot.h"
#include "stillmap/sim/experiment.h"

namespace stillmap::sim {

// A simulation that waits for its controller. Robots drive as the scenario says until they are
// commanded. Movers do not know where a commanded robot will go, so it has to avoid them.
class Simulation {
 public:
  // May change a message before it goes out. Returns false to drop it.
  using MessageFilter = std::function<bool(Message&)>;

  // Starts after the warm-up, at time 0. Unless robots `drive_themselves`, they stand from before
  // it. Throws InputError.
  Simulation(Scenario scenario, const std::filesystem::path& assets, bool drive_themselves = true);
  ~Simulation();

  // All robots share the clock: advancing one moves the others on too, and keeps their messages
  // until they ask. Throws InputError for an unknown name.
  Robot& robot(const std::string& name);
  // Throws InputError if the robot has none.
  Arm& arm(const std::string& robot);
  void SetMessageFilter(MessageFilter filter);

  // From now on frames bring a perfect segmenter's detections. Returns their classes, by id.
  std::vector<std::string> GiveTrueDetections();
  // A mover is gone from now on.
  void Remove(InstanceId mover);

  // The truth so far, for scoring. It must not reach the controller.
  const Experiment& experiment() const;
  // Lets the robots run on briefly, and returns the run for recording or replay.
  Experiment Finish() &&;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace stillmap::sim
