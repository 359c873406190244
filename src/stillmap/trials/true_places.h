#pragma once

#include <filesystem>

#include "stillmap/places/graph/traversal.h"
#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::trials {

inline constexpr float kUsualSpacingMetres = 2;

// Places on the skeleton of a world's true free space: of its floor plan, or for a drone of its
// volume. Each has four views by the first camera, in plain light and with nobody there. Throws
// InputError.
places::Traversal SurveyOf(sim::Scenario scenario, const std::filesystem::path& assets,
                           float spacing_metres = kUsualSpacingMetres);

}  // namespace stillmap::trials
