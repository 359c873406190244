#include "stillmap/imaging/projection.h"

#include <map>

#include "support/checks.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::test {
namespace {

void ExpectAsProjectedSingly(const Camera& camera, const Pose& pose,
                             const std::vector<Eigen::Vector3d>& points) {
  std::map<int, Eigen::Vector3d> placed;
  ProjectAll(
      camera, pose, static_cast<int>(points.size()), [&](int i) { return points[i]; },
      [&](int i, const Eigen::Vector2d& pixel, double depth) { placed[i] << pixel, depth; });
  EXPECT_GT(placed.size(), PointBatch::kCapacity);
  EXPECT_LT(placed.size(), points.size() / 2);
  for (int i = 0; i < std::ssize(points); ++i) {
    const Eigen::Vector3d point = pose * points[i];
    const std::optional<Eigen::Vector2d> pixel = camera.Project(point);
    ASSERT_EQ(placed.contains(i), pixel && points[i].z() != 0) << i;
    if (!pixel || !placed.contains(i)) continue;
    EXPECT_LT((placed[i] - Eigen::Vector3d(pixel->x(), pixel->y(), point.z())).norm(), 1e-10);
  }
}

TEST(Projection, AgreesWithTheCameraForEachLens) {
  Random random;
  std::vector<Eigen::Vector3d> points(3001);
  for (Eigen::Vector3d& point : points) point = random.Vector(3);
  for (std::size_t i = 0; i < points.size(); i += 7) points[i].setZero();
  const Pose pose = random.NextPose(0.3, 0.3);
  for (const Intrinsics& lens :
       {Intrinsics{517, 516, 318, 255, 0.26, -0.95, -0.005, 0.003, 1.16},
        Intrinsics{.fx = 500, .fy = 500, .cx = 320, .cy = 240, .k1 = 0.1, .k4 = 0.2},
        Intrinsics{.fx = 300, .fy = 300, .cx = 320, .cy = 240, .lens = Lens::kFisheye}}) {
    ForEachSimdTarget([&] { ExpectAsProjectedSingly(Camera(lens, 640, 480), pose, points); });
  }
}

}  // namespace
}  // namespace stillmap::test
