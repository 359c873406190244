#pragma once

#include "stillmap/cli/run_output.h"

namespace stillmap {

void WriteRunReport(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                    const RunOutcome& outcome);

}  // namespace stillmap
