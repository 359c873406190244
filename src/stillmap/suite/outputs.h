#pragma once

#include <array>

#include "stillmap/suite/campaign.h"

namespace stillmap::suite {

inline constexpr std::array<std::string_view, 5> kOutputNames = {
    "results.json", "results.md", "results.csv", "runs.csv", "report.html"};

struct Printouts {
  std::string json;
  std::string markdown;
};

// Writes all of those, of the jobs as far as they are done.
Printouts WriteOutputs(const std::filesystem::path& folder, const Suite& suite,
                       const std::vector<Job>& jobs, const std::vector<Outcome>& outcomes);

}  // namespace stillmap::suite
