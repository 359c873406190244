#include "stillmap/sim/sensors/lidar.h"

#include "fixtures.h"

namespace stillmap::sim::test {
namespace {

LabelledScan ScanAtOneSecond(Experiment& experiment) {
  Drive(experiment);
  const Backdrop backdrop(experiment.scene.world);
  RenderScene stage(experiment, backdrop);
  return Scan(stage, {}, FromSeconds(1));
}

double DistanceToWalls(const Eigen::Vector3d& point) {
  return ((point - Eigen::Vector3d(0, 0, 1.5)).cwiseAbs() - Eigen::Vector3d(4, 3, 1.5))
      .cwiseAbs()
      .minCoeff();
}

TEST(Lidar, EachPointIsOnAWallAtItsOwnTime) {
  Experiment experiment =
      BareRoom("duration: 2\nrobots: {r: {sensors: {l: {kind: lidar_3d, noise: 0}}}}");
  const LidarScan scan = ScanAtOneSecond(experiment).scan;
  ASSERT_EQ(scan.points.size(), 16 * 1800);
  double skewed = 0;
  for (const LidarPoint& point : scan.points) {
    const Eigen::Vector3d own = point.position.cast<double>();
    ASSERT_LT(DistanceToWalls(WorldFromSensor(experiment, {}, 1. + point.seconds) * own), 1e-4);
    ASSERT_NEAR(std::asin(own.normalized().z()), Radians(2. * point.ring - 15), 1e-5);
    skewed = std::max(skewed, DistanceToWalls(WorldFromSensor(experiment, {}, 1) * own));
  }
  EXPECT_GT(skewed, 0.05);
  EXPECT_NEAR(scan.points.back().seconds, 0.1, 1e-4);
}

TEST(Lidar, TheScannerHasItsStatedNoiseAndSteps) {
  Experiment experiment = BareRoom(
      "duration: 2\nrobots: {r: {start: [0, 0, 1], drive: {mode: hold}, sensors: {l: {kind: "
      "lidar_2d, beams: 7200}}}}");
  const LidarScan scan = ScanAtOneSecond(experiment).scan;
  ASSERT_EQ(scan.points.size(), 7200);
  double squares = 0;
  for (const LidarPoint& point : scan.points) {
    const double range = point.position.norm();
    ASSERT_NEAR(std::remainder(range, 0.01), 0, 1e-5);
    const Eigen::Array2d direction = point.position.head<2>().cast<double>().cwiseAbs() / range;
    squares += std::pow(range - (Eigen::Array2d(4, 3) / direction).minCoeff(), 2);
  }
  EXPECT_NEAR(std::sqrt(squares / 7200), 0.01 * std::sqrt(1 + 1. / 12), 3e-4);
}

TEST(Lidar, GlassMakesWeakGhostsWhereTheMirrorImageIs) {
  Experiment experiment = BareRoom(
      "duration: 2\nrobots: {r: {start: [0, 0, 1], drive: {mode: hold}, sensors: {l: {kind: "
      "lidar_3d, noise: 0}}}}");
  Prop pane("window");
  pane.Sheet({2.5F, 0, 1.5F}, 6, 3, Glass());
  AddToWorld(pane, experiment);
  const auto [scan, truth] = ScanAtOneSecond(experiment);
  std::array<int, 3> counts{};
  for (std::size_t i = 0; i < truth.size(); ++i) {
    Eigen::Vector3d point = scan.points[i].position.cast<double>() + Eigen::Vector3d::UnitZ();
    if (truth[i].is_ghost) {
      ASSERT_GT(point.x(), 2.5);
      ASSERT_LT(scan.points[i].intensity, 20);
      point.x() = 5 - point.x();
      ++counts[0];
    } else if (std::abs(point.x() - 2.5) < 1e-4) {
      ++counts[1];
      continue;
    } else if (point.x() > 2.5) {
      ++counts[2];
    }
    ASSERT_LT(DistanceToWalls(point), 0.005);
  }
  EXPECT_THAT(counts, testing::ElementsAre(testing::Gt(1000), testing::Gt(10), testing::Gt(4000)));
}

}  // namespace
}  // namespace stillmap::sim::test
