#include "stillmap/lidar/shape.h"

#include <Eigen/Eigenvalues>

namespace stillmap::lidar {
namespace {

constexpr float kRangeNoiseMetres = 0.03F;
constexpr float kLeastSigmaMetres = 0.008F;
constexpr float kLeastSigmaVoxels = 0.02F;
// A surface goes on beyond the cells that show it, so it holds a point only loosely along itself.
constexpr float kSpreadSides = 3;
constexpr float kMinWidthSides = 0.2F;
constexpr float kMinLengthSides = 0.5F;
// One ring lies on a cone, whatever it meets, and that cone's normal is square to the beams.
constexpr float kMinIncidenceCosine = 0.025F;
constexpr float kMaxPlaneThickness = 0.15F;  // Of the variances.

float Square(float value) { return value * value; }

}  // namespace

float LeastSigmaOf(float voxel_metres) {
  return kLeastSigmaMetres + kLeastSigmaVoxels * voxel_metres;
}

VoxelShape Scatter::Fit(float side, float voxel_metres) const {
  const float floor = Square(LeastSigmaOf(voxel_metres));
  VoxelShape none{.along = floor, .across = floor};
  const float count = moments_(3, 3);
  if (count < 3) return none;
  const Eigen::Vector3f mean = moments_.col(3).head<3>() / count;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> solver;
  solver.computeDirect(moments_.topLeftCorner<3, 3>() / count - mean * mean.transpose());
  const Eigen::Vector3f variances = solver.eigenvalues().cwiseMax(0);
  const float spread = Square(kSpreadSides * side);
  if (variances[1] > Square(kMinWidthSides * side) + Square(kRangeNoiseMetres)) {
    const Eigen::Vector3f normal = solver.eigenvectors().col(0);
    const bool may_be_ring =
        std::abs(normal.dot(centre_.head<3>())) < kMinIncidenceCosine * centre_.norm();
    // Any three points lie in a plane, and a fourth may do so by chance.
    if (count < 5 || may_be_ring) return none;
    const bool is_plane = variances[0] < kMaxPlaneThickness * variances[1];
    return {normal, variances[0] + floor, spread,
            is_plane ? VoxelShape::Kind::kPlane : VoxelShape::Kind::kRough};
  }
  // A level line is a ring, which moves with the sensor.
  const Eigen::Vector3f direction = solver.eigenvectors().col(2);
  if (variances[2] < Square(kMinLengthSides * side) || std::abs(direction.z()) < kAlikeCosine) {
    return none;
  }
  return {direction, spread, variances[1] + 4 * floor, VoxelShape::Kind::kPole};
}

}  // namespace stillmap::lidar
