#include "stillmap/lidar/body_filter.h"

#include "stillmap/core/error.h"

namespace stillmap::lidar {

BodyBox BodyBoxOf(std::span<const double> v) {
  if (v.size() != 6 || !(v[0] < v[3] && v[1] < v[4] && v[2] < v[5])) {
    throw InputError("expected the least x,y,z and then the greatest x,y,z, in metres.");
  }
  return {v[0], v[1], v[2], v[3], v[4], v[5]};
}

}  // namespace stillmap::lidar
