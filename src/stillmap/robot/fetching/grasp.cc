#include "stillmap/robot/fetching/grasp.h"

#include "stillmap/core/quantile.h"

namespace stillmap::robot {
namespace {

constexpr std::size_t kMinGraspPoints = 20;
// A mask spills onto what lies behind.
constexpr double kThingDepthMetres = 0.12;
// Low, where a bottle is widest; but with the hand clear of the table.
constexpr double kGraspHeightShare = 0.4;
constexpr double kLeastOverFootMetres = 0.05;
constexpr double kOutlierShare = 0.03;

std::vector<Vector3d> PointsUnder(const Detection& thing, const DepthImage& depth,
                                  const CameraUnit& camera_unit) {
  const Eigen::AlignedBox2i box = thing.box.cast<int>().intersection(
      {Eigen::Vector2i(0, 0), Eigen::Vector2i(depth.width() - 1, depth.height() - 1)});
  std::vector<Vector3d> points;
  for (int y = box.min().y(); y <= box.max().y(); ++y) {
    for (int x = box.min().x(); x <= box.max().x(); ++x) {
      if (!thing.Covers(x, y) || !IsMeasured(depth(x, y))) continue;
      points.emplace_back(depth(x, y) / camera_unit.depth_units_per_metre *
                          camera_unit.camera.RayOf({x, y}).homogeneous());
    }
  }
  return points;
}

double QuantileAlong(const Vector3d& axis, std::span<const Vector3d> points, double share) {
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(),
                         [&](const Vector3d& one) { return axis.dot(one); });
  return Quantile(std::move(values), share);
}

}  // namespace

// The centroid of what is seen lies on the near skin, so the axis is taken half a width behind
// that.
std::optional<Grasp> GraspOf(const Detection& thing, const DepthImage& depth,
                             const CameraUnit& camera_unit, const Pose& frame_from_camera) {
  std::vector<Vector3d> points = PointsUnder(thing, depth, camera_unit);
  if (points.size() < kMinGraspPoints) return std::nullopt;
  for (Vector3d& point : points) point = frame_from_camera.rotation * point;
  const Vector3d up = Vector3d::UnitZ();
  const Vector3d left = up.cross(points[points.size() / 2]).normalized();
  const Vector3d ahead = left.cross(up);
  const double skin = QuantileAlong(ahead, points, 0.25);
  std::erase_if(points, [&](const Vector3d& one) {
    return std::abs(ahead.dot(one) - skin) > kThingDepthMetres;
  });

  const double foot = QuantileAlong(up, points, kOutlierShare);
  const double height = QuantileAlong(up, points, 1 - kOutlierShare) - foot;
  const double over_foot =
      std::max(kGraspHeightShare * height, std::min(kLeastOverFootMetres, height));
  // Without the table, if that was in the mask.
  std::erase_if(points, [&](const Vector3d& one) { return one.z() < foot + over_foot / 3; });
  const double right_side = QuantileAlong(left, points, kOutlierShare);
  const double width = QuantileAlong(left, points, 1 - kOutlierShare) - right_side;
  return Grasp{frame_from_camera.translation + (right_side + width / 2) * left +
                   (QuantileAlong(ahead, points, 0.1) + width / 2) * ahead +
                   (foot + over_foot) * up,
               width, over_foot};
}

Grasp MedianOf(std::span<const Grasp> grasps) {
  const auto median = [&](const auto& value_of) {
    std::vector<double> values(grasps.size());
    std::ranges::transform(grasps, values.begin(), value_of);
    return Median(std::move(values));
  };
  Grasp grasp{{}, median(&Grasp::width), median(&Grasp::over_foot)};
  for (int axis = 0; axis < 3; ++axis) {
    grasp.place[axis] = median([&](const Grasp& one) { return one.place[axis]; });
  }
  return grasp;
}

}  // namespace stillmap::robot
