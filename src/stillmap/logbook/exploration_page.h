#pragma once

#include "stillmap/logbook/exploration_log.h"

namespace stillmap::logbook {

// The map, the path with its headings, and coverage and entropy against distance.
std::string ExplorationPage(const ExplorationLog& log, const Json& summary);

}  // namespace stillmap::logbook
