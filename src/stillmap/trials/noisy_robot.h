#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::trials {

// A simulated robot with the faults of real sensors, where the simulator's are exact: in depth,
// gyroscopes, wheels and the encoder. No true pose is left in its messages.
class NoisyRobot final : public Robot {
 public:
  NoisyRobot(Robot& exact, sim::RobotSpec spec, int seed);

  void Command(const Setpoint& setpoint) override { exact_.Command(setpoint); }
  std::vector<Message> Advance(Time duration) override;

  // What the simulation has taken.
  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void Disturb(const std::string& sensor, Frame& frame);
  void Disturb(const std::string& sensor, ImuSample& sample);
  void Disturb(const std::string& sensor, Odometry& odometry);
  void Disturb(const std::string& /*sensor*/, LidarScan& /*scan*/) {}

  Robot& exact_;
  sim::RobotSpec spec_;
  int seed_;
  sim::Random random_;
  Eigen::Array3d wheel_scales_;
  double cpu_seconds_ = 0;
};

}  // namespace stillmap::trials
