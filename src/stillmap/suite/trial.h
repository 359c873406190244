#pragma once

#include "stillmap/suite/job.h"
#include "stillmap/suite/supervisor.h"

namespace stillmap::suite {

// Runs a method once, and stores and returns its result, whatever becomes of the method. Throws
// Stopped, or a fault that is not the method's.
Json RunTrial(const Json& order, const FlagRules& rules, const ShouldStop& should_stop);

}  // namespace stillmap::suite
