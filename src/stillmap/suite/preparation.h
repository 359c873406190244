#pragma once

#include "stillmap/suite/job.h"
#include "stillmap/suite/supervisor.h"

namespace stillmap::suite {

// Makes a recording: by the simulator, or as a copy with a lower resolution or range. Throws
// Stopped, or the cause of its failure.
void Prepare(const Json& order, const FlagRules& rules, const ShouldStop& should_stop);

// As many as the order says, or else its share of the cores.
int ThreadsFor(const Json& order);

}  // namespace stillmap::suite
