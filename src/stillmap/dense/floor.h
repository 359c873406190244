#pragma once

#include "stillmap/dense/meshing.h"
#include "stillmap/dense/scene_clues.h"
#include "stillmap/map/map.h"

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

// The floor is the lowest large surface that faces roughly up: by gravity, by the robot's base, or
// else for the cameras. It counts as seen only if those, or the scene itself, bear it out.
Floor FindFloor(const SceneMesh& scene, const Map& map, MapId map_id, const SceneClues& clues);

// The ground of each submap of a LiDAR's map, in that one's frame. None counts as seen unless
// gravity, the robot's base or the scene bear it out.
using SubmapGrounds = std::map<KeyframeId, Ground>;
SubmapGrounds FindGrounds(const Map& map, MapId map_id, const SceneClues& clues);
// The first that was seen.
Floor FloorOfSubmaps(const Map& map, const SubmapGrounds& grounds);

// Against gravity if an IMU measured it, and else where the tops of the images point. It needs no
// mesh. A LiDAR's is its floor.
Pose LevelFromWorld(const Map& map, MapId map_id);

}  // namespace stillmap
