#include "stillmap/places/skeleton/free_space.h"

namespace stillmap::places {

FreeSpace::FreeSpace(const Eigen::Vector3f& first_centre, float voxel_metres,
                     const Eigen::Array3i& size, const std::vector<bool>& is_free)
    : first_centre_(first_centre), voxel_metres_(voxel_metres), size_(size) {
  constexpr int kMaxVoxels = 25;
  // Squared distances separate by axis.
  std::vector<int> squares(count());
  for (int voxel = 0; voxel < count(); ++voxel) {
    squares[voxel] = is_free[voxel] ? kMaxVoxels * kMaxVoxels : 0;
  }
  for (int axis = 0, stride = 1; axis < 3 && size[axis] > 1; stride *= size[axis++]) {
    const std::vector<int> before = squares;
    for (int voxel = 0; voxel < count(); ++voxel) {
      const int at = CoordinatesOf(voxel)[axis];
      int& least = squares[voxel];
      for (int steps = 1; steps * steps < least; ++steps) {
        const int back = at >= steps ? before[voxel - steps * stride] : 0;
        const int forth = at + steps < size[axis] ? before[voxel + steps * stride] : 0;
        least = std::min(least, steps * steps + std::min(back, forth));
      }
    }
  }
  for (const int square : squares) {
    clearances_.push_back(voxel_metres * std::sqrt(static_cast<float>(square)));
  }
}

bool FreeSpace::Sees(int from, int to) const {
  const Eigen::Array3f start = CoordinatesOf(from).cast<float>();
  const Eigen::Array3f way = CoordinatesOf(to).cast<float>() - start;
  const int steps = 3 * static_cast<int>(way.abs().maxCoeff());
  for (int i = 1; i < steps; ++i) {
    if (clearances_[IndexOf((start + way * i / steps).round().cast<int>())] == 0) return false;
  }
  return true;
}

}  // namespace stillmap::places
