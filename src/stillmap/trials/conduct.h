#pragma once

#include "stillmap/results/exploration_score.h"
#include "stillmap/robot/description.h"
#include "stillmap/sim/experiment.h"
#include "stillmap/slam/slam_result.h"

namespace stillmap::trials {

// From time 0 on.
results::Conduct ConductOf(const sim::Experiment& experiment, std::size_t robot);

results::TrackScore TrackScoreOf(const sim::Experiment& experiment, std::size_t robot,
                                 const robot::Description& description, const SlamResult& slam);

double DistanceDriven(const sim::RobotLog& log, double from_seconds, double to_seconds);

}  // namespace stillmap::trials
