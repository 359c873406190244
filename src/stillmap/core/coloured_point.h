#pragma once

#include <Eigen/Core>

#include "stillmap/core/image.h"

namespace stillmap {

struct ColouredPoint {
  Eigen::Vector3f position;
  Rgb colour{};
};

}  // namespace stillmap
