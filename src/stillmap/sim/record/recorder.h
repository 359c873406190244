#pragma once

#include <filesystem>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/record/jobs.h"

namespace stillmap::sim {

// Writes all that the experiment's sensors see, with the truth. The bytes do not depend on the
// number of threads. False if it was stopped; the same call then resumes. Throws InputError if the
// folder holds anything else.
bool Record(const Experiment& experiment, const std::filesystem::path& folder, int threads,
            const ProgressReport& report);

}  // namespace stillmap::sim
