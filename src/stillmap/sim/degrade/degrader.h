#pragma once

#include <filesystem>

#include "stillmap/sim/degrade/degradation.h"
#include "stillmap/sim/record/jobs.h"

namespace stillmap::sim {

// Makes a noisy copy of a recording of the simulator. Files that do not change are hard links where
// the file system allows it. False if it was stopped; the same call then resumes. Throws
// InputError.
bool Degrade(const std::filesystem::path& source, const std::filesystem::path& target,
             const Degradation& degradation, int threads, const ProgressReport& report);

}  // namespace stillmap::sim
