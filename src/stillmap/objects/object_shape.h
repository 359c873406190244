#pragma once

#include "stillmap/map/map.h"
#include "stillmap/objects/surface_patch.h"

namespace stillmap {

// Where an object is, by the poses that its keyframes have now.
struct ObjectShape {
  MapId map_id = 0;
  SurfacePatch surface;    // Of all good views, with the viewpoint of the best.
  Eigen::Vector3f centre;  // Of the box round that.
  float radius = 0;        // Half the mean of the box's two longest sides, and at least 0.1 m.
};

ObjectShape ShapeOf(const Map& map, const MapObject& object);

// Between the world and a view that is tied to a keyframe.
SurfacePatch PatchOf(const Map& map, const ObjectView& view);
ObjectView TieTo(const Map& map, KeyframeId keyframe, const SurfacePatch& in_world);

// Keeps a few views that are sharp and unlike each other.
void DropRedundantViews(const Map& map, MapObject& object);

}  // namespace stillmap
