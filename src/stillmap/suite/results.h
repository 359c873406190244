#pragma once

#include "stillmap/suite/campaign.h"

namespace stillmap::suite {

// What results.json holds: each run, and statistics for each `group` of a method, a recording and
// a condition, and `overall` for each method and condition.
Json CollectResults(const Suite& suite, const std::vector<Job>& jobs,
                    const std::vector<Outcome>& outcomes);

}  // namespace stillmap::suite
