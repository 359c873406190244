#pragma once

#include <span>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/render/backdrop.h"
#include "stillmap/sim/world/voxel_grid.h"

// Each adds those of the scenario's groups that the scene has no tally for yet. What is placed at
// random keeps clear of all that is there, and of the robots if their logs are known.
namespace stillmap::sim {

// The groups of objects, which become part of the world and of its grid.
void AddObjects(Experiment& experiment, VoxelGrid& grid, ModelLibrary& library);
// The other groups, moved about until they give the coverage that the scenario asks for.
void AddMovers(Experiment& experiment, const VoxelGrid& grid, const Backdrop& backdrop,
               ModelLibrary& library);

}  // namespace stillmap::sim
