#pragma once

#include "stillmap/results/exploration_log.h"

namespace stillmap::results {

// The map, the path with its headings, and coverage and entropy against distance.
std::string ExplorationPage(const ExplorationLog& log, const Json& summary);

}  // namespace stillmap::results
