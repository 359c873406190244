#pragma once

#include "stillmap/logbook/exploration_score.h"
#include "stillmap/sim/experiment.h"

namespace stillmap::arena {

// From time 0 on.
logbook::Conduct ConductOf(const sim::Experiment& experiment, std::size_t robot);

double DistanceDriven(const sim::RobotLog& log, double from_seconds, double to_seconds);

}  // namespace stillmap::arena
