#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/app/dataset_command.h"
#include "stillmap/sim/degrade/degradation.h"
#include "stillmap/sim/robots/replay_control.h"

namespace stillmap {
namespace sim {
struct Scene;
}  // namespace sim

enum class SimAction : std::uint8_t { kRun, kReplay, kDegrade };

struct SimArguments {
  SimAction action = SimAction::kRun;
  std::string input;
  std::string output;
  std::optional<int> seed;
  std::optional<double> duration;
  std::string assets;
  std::vector<std::string> hidden;
  std::string changes;
  sim::ReplayControl control = sim::ReplayControl::kTeleport;
  sim::Degradation degradation;
  std::optional<double> readout_spread;
  bool mcap = false;
  bool kitti = false;
  DatasetArguments dataset;
  int threads = 1;
  bool json = false;
};

// Of the members of groups that found no room.
void WarnOfMissing(const sim::Scene& scene);

// False if it was interrupted.
bool Simulate(const SimArguments& arguments);

}  // namespace stillmap
