#pragma once

#include <filesystem>

#include "stillmap/sim/experiment.h"

namespace stillmap::sim {

// The folders world/ and movers/ of a recording: the truth that needs no rendering.
void WriteWorld(const std::filesystem::path& recording, const Experiment& experiment);
void WriteMovers(const std::filesystem::path& recording, const Experiment& experiment);

}  // namespace stillmap::sim
