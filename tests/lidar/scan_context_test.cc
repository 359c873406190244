#include "stillmap/lidar/scan_context.h"

#include "fixtures.h"
#include "stillmap/lidar/sweep_path.h"

namespace stillmap::lidar::test {
namespace {

constexpr std::array kDescriptors = {DescriptorKind::kScanContext, DescriptorKind::kGaussianHeight,
                                     DescriptorKind::kGaussianHuber};

TEST(ScanContext, ABinHoldsWhatItsFormulaGives) {
  // All in ring 5. Their mean is at 3 m, and their variance is 13 m^2.
  const std::vector<Eigen::Vector3f> points = {{11, 0.5F, 0}, {11, 0.5F, 2}, {11, 0.5F, 7}};
  const auto value = [&](DescriptorKind descriptor) {
    return ScanContext::kSectors * Describe(points, descriptor, 40).ring_key[5];
  };
  EXPECT_NEAR(value(DescriptorKind::kScanContext), 7, 1e-4);
  EXPECT_NEAR(value(DescriptorKind::kGaussianHeight), 3 + 2 * std::sqrt(13), 1e-4);
  const Eigen::Array3d heights(0, 2, 7);
  const Eigen::Array3d weights = Eigen::Array3d(1. / 3, 1, 1. / 4) * 12 / 19;
  const double mean = (weights * heights).sum();
  EXPECT_NEAR(value(DescriptorKind::kGaussianHuber),
              mean + 2 * std::sqrt((weights * (heights - mean).square()).sum()), 1e-4);
}

TEST(ScanContext, SectorsGoByTheTrueAzimuth) {
  for (int sector = 0; sector < ScanContext::kSectors; ++sector) {
    for (const double degrees : {0.2, 5.8}) {
      const double angle = (6 * sector + degrees) * std::numbers::pi / 180;
      const std::array<Eigen::Vector3f, 1> point = {
          Eigen::Vector3d(9 * std::cos(angle), 9 * std::sin(angle), 1).cast<float>()};
      ASSERT_EQ(Describe(point, DescriptorKind::kScanContext, 40).sectors(4, sector), 1) << sector;
    }
  }
}

TEST(ScanContext, FindsAPlaceThatIsPassedTheOtherWayInAnotherLane) {
  const auto level_points = [](unsigned seed, const Pose& pose) {
    const LidarScan scan =
        BoxWorld::Hall(seed).Scan(Resting(pose), 0, {.rings = 32, .beams = 500, .seconds = 0});
    return Moved(PointsOf(scan), {.translation = {0, 0, pose.translation.z()}});
  };
  const Pose first = At(1, -3.8, 0.3);
  const Pose second = At(1, -2.9, 3);
  for (const DescriptorKind descriptor : kDescriptors) {
    const std::vector<ScanContext> query = DescribeAround(level_points(1, second), descriptor, 20);
    const ScanContext same = Describe(level_points(1, first), descriptor, 20);
    const ScanContext other = Describe(level_points(1, At(3.5, 0.5, 1)), descriptor, 20);
    const auto [similarity, stored_from_query] = Compare(query, same);
    EXPECT_LT(Distance(stored_from_query, first.Inverse() * second), 0.4);
    EXPECT_GT(similarity, Compare(query, other).similarity + 0.15);
    EXPECT_THAT(NearestByRingKey(query, std::array{&other, &same}, 1), testing::ElementsAre(1));
  }
}

}  // namespace
}  // namespace stillmap::lidar::test
