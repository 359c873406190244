#pragma once

#include "stillmap/suite/job.h"

namespace stillmap::suite {

// Scores what a method wrote into `output`, by the same rules for all. The result has a `status`,
// a `message`, the metrics that could be had, and a thinned `path` for plots.
Json ScoreTrial(const Json& order, const FlagRules& rules, const std::filesystem::path& output,
                const Json& summary);

}  // namespace stillmap::suite
