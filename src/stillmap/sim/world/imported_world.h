#pragma once

#include <filesystem>

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// Loads a world, names its classes, centres it with its floor on z = 0, and finds its open space.
void ImportWorld(const WorldSpec& spec, const std::filesystem::path& assets, Scene& scene);

}  // namespace stillmap::sim
