#pragma once

#include "stillmap/map/map.h"
#include "stillmap/scene/meshing.h"

namespace stillmap {

// The frame of maps for navigation: z is up, the floor is at 0, and the first camera stands over
// the origin and looks along x.
struct Floor {
  Pose floor_from_world;
  // If not, the cameras give the direction, and the lowest surface the height.
  bool was_seen = false;

  // The same floor, with its origin under that of a frame, and its x along that frame's.
  Floor AlignedWith(const Pose& frame_from_world) const;
};

// The floor is the lowest large surface that faces roughly the way that is up for the cameras.
Floor FindFloor(const SceneMesh& scene, const Map& map, IslandId island);

// Of a LiDAR's island: the first ground that it saw.
Floor FloorOfSubmaps(const Map& map, IslandId island);

// Against gravity if an IMU felt it, and else where the tops of the images point. It needs no mesh.
// A LiDAR's is its floor.
Pose LevelFromWorld(const Map& map, IslandId island);

}  // namespace stillmap
