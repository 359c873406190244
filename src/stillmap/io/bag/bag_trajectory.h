#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The poses of a topic, or with "/tf:PARENT.CHILD" those of one TF frame in another. With no topic,
// the bag must offer only one. `flag` is how the user names it. Throws InputError.
Trajectory ReadBagTrajectory(const std::filesystem::path& path, std::string_view topic,
                             std::string_view flag, std::vector<std::string>& warnings);

// That, or those of a file that is no bag, and then has no topics.
Trajectory ReadAnyTrajectory(const std::filesystem::path& path, std::string_view topic,
                             std::string_view flag, std::vector<std::string>& warnings);

}  // namespace stillmap
