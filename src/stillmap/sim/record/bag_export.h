#pragma once

#include <filesystem>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/record/jobs.h"

namespace stillmap::sim {

// Adds kBagFile to a finished recording of this experiment, clean or degraded: all its sensors as
// ROS 2 topics, with TF and the true poses. False if it was stopped.
bool ExportBag(const Experiment& experiment, const std::filesystem::path& recording,
               const ProgressReport& report);

}  // namespace stillmap::sim
