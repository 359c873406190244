#pragma once

#include "stillmap/logbook/exploration_score.h"
#include "stillmap/robot/description.h"
#include "stillmap/sim/experiment.h"
#include "stillmap/slam/slam_result.h"

namespace stillmap::arena {

// From time 0 on.
logbook::Conduct ConductOf(const sim::Experiment& experiment, std::size_t robot);

logbook::TrackScore TrackScoreOf(const sim::Experiment& experiment, std::size_t robot,
                                 const robot::Description& description, const SlamResult& slam);

double DistanceDriven(const sim::RobotLog& log, double from_seconds, double to_seconds);

}  // namespace stillmap::arena
