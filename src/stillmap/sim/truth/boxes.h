#pragma once

#include <vector>

#include "stillmap/core/camera.h"
#include "stillmap/sim/render/stage.h"

namespace stillmap::sim {

struct OrientedBox {
  Vector3f centre;
  Quaternionf rotation;
  Vector3f size;
};

// Upright in the thing's own frame, round its vertices as they are posed.
OrientedBox BoxOf(const Object& object);
OrientedBox BoxOf(const PosedMover& mover);

// Boxes in an image run along the pixels' borders: the whole image is (0, 0) to (width, height).
struct TrueBox {
  InstanceId id = 0;
  int pixels = 0;      // Visible ones, with the clothes.
  AlignedBox2f tight;  // Round the visible pixels.
  AlignedBox2f loose;  // Round the whole thing, hidden parts too, as far as it is in the image.
  OrientedBox box;
};

// All that is visible, except floors, walls and the like, in order of id.
std::vector<TrueBox> FindSightings(const RenderScene& stage, const Image<InstanceId>& instances,
                                   const Camera& camera, const Transform& world_from_camera);

}  // namespace stillmap::sim
