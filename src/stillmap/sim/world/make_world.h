#pragma once

#include <filesystem>

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// Builds or imports the world, with none of the scenario's groups yet. Throws InputError.
Scene MakeWorld(const WorldSpec& spec, int seed, const std::filesystem::path& assets);

}  // namespace stillmap::sim
