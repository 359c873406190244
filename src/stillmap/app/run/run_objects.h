#pragma once

#include "stillmap/app/run/run_output.h"

namespace stillmap {

// Maps what the camera beside a LiDAR shows, once the LiDAR's poses are final.
void SurveyObjects(const RunArguments& arguments, const Recording& recording,
                   const LabelSource& labels, Map& map, RunOutcome& outcome);

}  // namespace stillmap
