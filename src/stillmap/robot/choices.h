#pragma once

#include "stillmap/people/reid.h"
#include "stillmap/robot/description.h"
#include "stillmap/robot/exploring/method.h"

// By the names that users give. Each throws an InputError that says what it expects.
namespace stillmap::robot {

Platform PlatformNamed(std::string_view name);
people::Reid ReidNamed(std::string_view name);
ExplorationMethod MethodNamed(std::string_view name);
// Their numbers, separated by commas; or "none".
Levels LevelsNamed(std::string_view text);

std::string ListMethods();

}  // namespace stillmap::robot
