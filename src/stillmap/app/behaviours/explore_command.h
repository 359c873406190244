#pragma once

#include <optional>
#include <string>

#include "stillmap/app/behaviours/staging_flags.h"
#include "stillmap/robot/description.h"
#include "stillmap/robot/exploring/method.h"

namespace stillmap {

struct ExploreArguments {
  std::string scenario;
  std::string output;
  StagingFlags staging;
  std::optional<int> people;
  robot::ExplorationMethod method = robot::kMethods[0];
  std::optional<robot::Levels> levels;
  std::optional<robot::Platform> platform;
  bool unmerged = false;
  int threads = 1;
  bool json = false;
};

// False if a robot has failed, or the run was interrupted.
bool Explore(const ExploreArguments& arguments);

}  // namespace stillmap
