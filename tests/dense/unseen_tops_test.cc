#include "stillmap/dense/unseen_tops.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

constexpr float kTableMetres = 0.72F;

// Four legs at the corners of 1.6 x 0.8 m about the origin, in space that was seen empty.
Blocks<Space> Legs(float height) {
  Blocks<Space> voxels(0.05F);
  for (int i = 0; i < 80 * 80 * 40; ++i) {
    voxels.Add({i % 80 - 40, i / 80 % 80 - 40, i / 6400}) = Space::kSeenEmpty;
  }
  for (int i = 0; i < 4 * height / 0.05; ++i) {
    voxels.Add({i % 2 == 0 ? -16 : 16, i % 4 < 2 ? -8 : 8, i / 4}) = Space::kOccupied;
  }
  return voxels;
}

// Of the table's area, as seen by a level LiDAR of 16 rings that sees far in every direction.
double DoubtedShare(Blocks<Space> voxels, const std::vector<Eigen::Vector3d>& viewpoints) {
  std::vector<Eigen::Vector3f> returns;
  for (int i = 0; i < 16 * 1800; ++i) {
    const double elevation = (2 * (i % 16) - 15) * EIGEN_PI / 180;
    const double azimuth = i * EIGEN_PI / (8 * 1800);
    returns.emplace_back(20 * std::cos(azimuth), 20 * std::sin(azimuth), 20 * std::tan(elevation));
  }
  const RangeImage ranges = RangeImage::Of(returns, {});
  std::vector<PlacedRanges> scans;
  scans.reserve(viewpoints.size());
  for (const Eigen::Vector3d& at : viewpoints) scans.push_back({&ranges, {.translation = at}, 20});
  DoubtUnseenTops(scans, std::vector<Ground>(voxels.size()), voxels);

  const int layer = voxels.VoxelAt({0, 0, kTableMetres + 0.05F}).z();
  int doubted = 0;
  for (int i = 0; i < 33 * 17; ++i) {
    doubted += voxels.At({i % 33 - 16, i / 33 - 8, layer}) == Space::kSuspect ? 1 : 0;
  }
  EXPECT_EQ(voxels.At({0, 16, layer}), Space::kSeenEmpty);
  return doubted / (33. * 17);
}

TEST(UnseenTops, ATopThatStaysBetweenTwoRingsIsDoubted) {
  EXPECT_EQ(DoubtedShare(Legs(kTableMetres), {{6, 0, 0.75}, {2, 0, 0.75}}), 1);
  EXPECT_EQ(DoubtedShare(Legs(kTableMetres), {{4, 0, 0.4}}), 1);
}

TEST(UnseenTops, SpaceThatARingSweptThroughStaysEmpty) {
  EXPECT_EQ(DoubtedShare(Legs(kTableMetres), {{9, 0, 0.4}, {2.5, 0, 0.4}}), 0);
}

TEST(UnseenTops, PillarsCarryNoTop) { EXPECT_EQ(DoubtedShare(Legs(2), {{6, 0, 0.75}}), 0); }

}  // namespace
}  // namespace stillmap::test
