#pragma once

#include <optional>

#include "stillmap/core/image.h"
#include "stillmap/optim/ground.h"
#include "stillmap/people/depth_view.h"

namespace stillmap::people {

// The floor that people stand on, as depth last showed it.
class FloorPlane {
 public:
  // In the camera's frame. Nothing until it has been seen. The camera's top must be upwards.
  std::optional<Ground> Update(const DepthImage& depth, const DepthView& viewpoint);

 private:
  std::optional<Ground> in_map_;
};

}  // namespace stillmap::people
