#pragma once

#include <filesystem>

#include "stillmap/app/run/run_output.h"

namespace stillmap {

// The trajectory, TF and the map's points as ROS 2 topics.
void WriteRunBag(const std::filesystem::path& path, const RunSetup& setup,
                 const RunOutcome& outcome);

}  // namespace stillmap
