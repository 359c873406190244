#pragma once

#include "stillmap/app/run/run_output.h"

namespace stillmap {

std::string RunReport(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                      const RunOutcome& outcome);

}  // namespace stillmap
