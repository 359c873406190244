#pragma once

#include "stillmap/suite/suite.h"

namespace stillmap::suite {

// Of methods, recordings and conditions, each kind that `only` has a name of is cut down to those
// names. All that can be checked before a run is. Throws InputError with the file and line.
Suite ReadSuite(const std::filesystem::path& file, const Names& only, const FlagRules& rules);

}  // namespace stillmap::suite
