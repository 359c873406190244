#include "stillmap/core/camera.h"

#include <opencv2/calib3d.hpp>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

constexpr Intrinsics kLens{517.3, 516.5, 318.6, 255.3, 0.2624, -0.9531, -0.0054, 0.0026, 1.1633};

TEST(Camera, ProjectsLikeOpenCvAndBack) {
  const Camera camera(kLens, 640, 480);
  const cv::Matx33d matrix(kLens.fx, 0, kLens.cx, 0, kLens.fy, kLens.cy, 0, 0, 1);
  const std::vector distortion = {kLens.k1, kLens.k2, kLens.p1, kLens.p2, kLens.k3};
  Random random;
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector3d point = random.VisiblePoint(0.5, 5);
    std::vector<cv::Point2d> expected;
    cv::projectPoints(std::vector{cv::Point3d(point.x(), point.y(), point.z())}, cv::Vec3d(),
                      cv::Vec3d(), matrix, distortion, expected);
    const Eigen::Vector2d pixel = camera.Project(point).value();
    EXPECT_LT((pixel - Eigen::Vector2d(expected[0].x, expected[0].y)).norm(), 1e-9);
    EXPECT_LT((camera.RayOf(pixel) - point.hnormalized()).norm(), 1e-8);
  }
}

TEST(Camera, JacobianMatchesNumericDifferences) {
  const Camera camera(kLens, 640, 480);
  const Eigen::Vector2d ray(0.45, -0.3);
  const auto pixel = [&](const Eigen::Vector2d& step) { return camera.PixelOf(ray + step); };
  EXPECT_LT((NumericJacobian<2, 2>(pixel) - camera.PixelJacobian(ray)).norm(), 1e-5);
}

TEST(Camera, TheRationalModelProjectsLikeOpenCvAndBack) {
  // As an Azure Kinect's colour camera: each polynomial alone would be absurd.
  const Intrinsics lens{605, 604, 638, 367, 0.51, -2.65, 7e-4, -2e-4, 1.57, 0.39, -2.47, 1.49};
  const Camera camera(lens, 1280, 720);
  const cv::Matx33d matrix(lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1);
  Random random;
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector2d ray = random.Vector(0.007 * i).head<2>();
    std::vector<cv::Point2d> expected;
    cv::projectPoints(std::vector{cv::Point3d(ray.x(), ray.y(), 1)}, cv::Vec3d(), cv::Vec3d(),
                      matrix, lens.Coefficients(), expected);
    const Eigen::Vector2d pixel = camera.PixelOf(ray);
    EXPECT_LT((pixel - Eigen::Vector2d(expected[0].x, expected[0].y)).norm(), 1e-9);
    EXPECT_LT((camera.RayOf(pixel) - ray).norm(), 1e-8);
    const auto moved = [&](const Eigen::Vector2d& step) { return camera.PixelOf(ray + step); };
    EXPECT_LT((NumericJacobian<2, 2>(moved) - camera.PixelJacobian(ray)).norm(), 1e-5);
  }
}

TEST(Camera, LosesOnlyItsCornersWhereTheDistortionFoldsBackThere) {
  // The distorted radius peaks at 0.77, and the corners lie at 0.8.
  const Camera camera({500, 500, 320, 240, -0.25, 0, 1e-4, -2e-4}, 640, 480);
  EXPECT_FALSE(camera.Contains({0, 0}));
  EXPECT_TRUE(camera.Contains({0, 240}));
  for (int y = 0; y < 480; y += 7) {
    for (int x = 0; x < 640; x += 7) {
      const Eigen::Vector2d pixel(x, y);
      const Eigen::Vector2d ray = camera.RayOf(pixel);
      ASSERT_LT(ray.norm(), 1.16);  // Where the peak is.
      ASSERT_TRUE(!camera.Contains(pixel) || (camera.PixelOf(ray) - pixel).norm() < 1e-5);
    }
  }
}

constexpr Intrinsics kFisheye{190.9, 190.8,  254.9,  256.9, 0.0035, 0.0007,        0,
                              0,     -0.002, 0.0002, 0,     0,      Lens::kFisheye};

TEST(Camera, AFisheyeProjectsLikeOpenCvAndBack) {
  const Camera camera(kFisheye, 512, 512);
  const cv::Matx33d matrix(kFisheye.fx, 0, kFisheye.cx, 0, kFisheye.fy, kFisheye.cy, 0, 0, 1);
  Random random;
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector2d ray = random.Vector(0.025 * i).head<2>();
    std::vector<cv::Point2d> expected;
    cv::fisheye::distortPoints(std::vector{cv::Point2d(ray.x(), ray.y())}, expected, matrix,
                               kFisheye.Coefficients());
    const Eigen::Vector2d pixel = camera.Project(ray.homogeneous()).value();
    EXPECT_LT((pixel - Eigen::Vector2d(expected[0].x, expected[0].y)).norm(), 1e-9);
    EXPECT_LT((camera.RayOf(pixel) - ray).norm(), 1e-6);
    const auto moved = [&](const Eigen::Vector2d& step) { return camera.PixelOf(ray + step); };
    EXPECT_LT((NumericJacobian<2, 2>(moved) - camera.PixelJacobian(ray)).norm(), 1e-5);
  }
  // The corners lie behind the camera.
  EXPECT_FALSE(camera.Contains({2, 2}));
  EXPECT_TRUE(camera.RayOf({2, 2}).allFinite());
}

TEST(Camera, DoesNotFoldFarRaysBackIntoTheImage) {
  const Camera camera({500, 500, 320, 240, 0, -0.1}, 640, 480);
  ASSERT_TRUE(camera.Contains(camera.PixelOf({1.75, 0})));
  EXPECT_FALSE(camera.Project({1.75, 0, 1}));
  EXPECT_FALSE(camera.Project({0, 0, -1}));
}

TEST(Camera, ScalingKeepsTheImageCentre) {
  const Intrinsics half = Intrinsics{500, 500, 319.5, 239.5}.Scaled(0.5);
  EXPECT_EQ(half.fx, 250);
  EXPECT_EQ(half.cx, 159.5);
}

TEST(Camera, NamesWhatIsWrongWithACalibration) {
  EXPECT_THAT([] { Camera({0.8, 1.1, 0.5, 0.5}, 640, 480); }, RefusesWith("in pixels"));
  EXPECT_THAT([] { Camera({500, 320, 500, 900}, 640, 480); }, RefusesWith("principal point"));
  EXPECT_THAT([] { Camera({500, 500, 320, 240, -3}, 640, 480); }, RefusesWith("distortion"));
}

}  // namespace
}  // namespace stillmap::test
