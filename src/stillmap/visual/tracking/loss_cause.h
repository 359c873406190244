#pragma once

#include <string>

#include "stillmap/imaging/view.h"

namespace stillmap {

// Why the track did not lead into a view, for the user. `elapsed` is the time since the last pose.
std::string CauseOfLoss(const Grid& grid, const View& view, Time elapsed);

}  // namespace stillmap
