#include "stillmap/lidar/gicp.h"

#include "fixtures.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::lidar::test {
namespace {

TEST(GicpKernel, HasTheDerivativesOfItsLoss) {
  constexpr int kRows = 37;
  constexpr float kWidth = 2;
  Random random;
  // The rows after the last hold numbers too, which must not count.
  Eigen::Array<float, kRows + kPairPadding, kPairColumns> table;
  std::vector<Eigen::Matrix3d> informations;
  for (int row = 0; row < table.rows(); ++row) {
    Eigen::Matrix3d root;
    root << random.Vector(3), random.Vector(3), random.Vector(3);
    const Eigen::Matrix3d& w =
        informations.emplace_back((row == 5 ? 0 : 1) * root * root.transpose());
    Eigen::Matrix<double, kPairColumns, 1> values;
    values << random.Vector(0.5), random.Vector(5), w(0, 0), w(0, 1), w(0, 2), w(1, 1), w(1, 2),
        w(2, 2), 0;
    table.row(row) = values.cast<float>();
  }
  const std::array<float, 6> given = {0.1F, -0.05F, 0.02F, 0.01F, -0.02F, 0.015F};
  const Vector6d step = Eigen::Vector<float, 6>(given.data()).cast<double>();
  const auto residual = [&](int row, const Vector6d& at) -> Eigen::Vector3d {
    const Eigen::Vector3d arm = table.row(row).segment<3>(kArmColumn).cast<double>();
    return table.row(row).segment<3>(kResidualColumn).matrix().transpose().cast<double>() +
           at.head<3>() + at.tail<3>().cross(arm);
  };
  const auto square = [&](int row, const Vector6d& at) {
    return residual(row, at).dot(informations[row] * residual(row, at));
  };
  const Vector6d gradient = NumericJacobian<1, 6>([&](const Vector6d& change) {
    Eigen::Matrix<double, 1, 1> cost(0);
    for (int row = 0; row < kRows; ++row) {
      cost[0] += 0.5 / (1 / square(row, step + change) + 1 / (kWidth * kWidth));
    }
    return cost;
  });
  Matrix6d hessian = Matrix6d::Zero();
  for (int row = 0; row < kRows; ++row) {
    const auto jacobian =
        NumericJacobian<3, 6>([&](const Vector6d& change) { return residual(row, step + change); });
    hessian += jacobian.transpose() * informations[row] * jacobian /
               std::pow(1 + square(row, step) / (kWidth * kWidth), 2);
  }

  ForEachSimdTarget([&] {
    const PairSums sums = SumPairs(table.data(), table.rows(), kRows, given, kWidth);
    int next = 0;
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) {
        EXPECT_NEAR(sums[next++], hessian(row, column), 1e-5 * hessian.norm());
      }
    }
    for (const double value : gradient) EXPECT_NEAR(sums[next++], value, 1e-4 * gradient.norm());
    EXPECT_EQ(table(5, kWeightColumn), 0);
  });
}

ScanAlignment Align(const BoxWorld& world, const Pose& from, const Pose& to,
                    const Options& options = {}) {
  constexpr float kVoxel = 0.2F;
  constexpr Scanner kDense{.rings = 32, .beams = 500, .seconds = 0, .max_range = 15};
  SurfelMap surfels;
  const std::vector<Probe> probes =
      ChooseProbes(PointsOf(world.Scan(Resting(to), 1, kDense)), kVoxel, 2000, surfels);
  surfels.Reset(kVoxel);
  // As a submap does, the target has scans from along the way.
  for (const double behind : {0., 0.3, 0.7, 1.2}) {
    const Pose moved{.translation = {-behind, 0, 0}};
    surfels.Add(Moved(PointsOf(world.Scan(Resting(from * moved), behind, kDense)), moved));
  }
  Gicp gicp(options);
  return AlignRigidly(gicp, probes, surfels, {}, Reach::kBlocks);
}

TEST(Gicp, FindsWhereAScanLiesOnItsTarget) {
  Random random;
  for (unsigned seed = 1; seed <= 5; ++seed) {
    const Pose move = random.NextPose(0.35, 0.07);
    const auto [pose, fit] = Align(BoxWorld::Hall(seed), At(0, -3.5), At(0, -3.5) * move);
    EXPECT_LT(Distance(pose, move), 0.015) << seed;
    EXPECT_EQ(fit.degenerate_directions, 0);
    EXPECT_GT(fit.Shares()[1], 0.5);
  }
}

TEST(Gicp, AFloorThatFitsDoesNotHideWallsThatDoNot) {
  const Fit fit = Align(BoxWorld::Hall(), At(0, -3.5), At(0, -3.5, 0.8)).fit;
  EXPECT_LT(fit.Shares()[1], 0.25);
}

TEST(Gicp, LeavesDegenerateDirectionsAsTheyWereGuessed) {
  const auto [pose, fit] = Align(BoxWorld::Corridor(), At(0, 0), At(0.6, 0.1));
  EXPECT_EQ(fit.degenerate_directions, 1);
  EXPECT_LT(Distance(pose, {.translation = {0, 0.1, 0}}), 0.02);
  EXPECT_LT(fit.information(0, 0), 1e-3 * fit.information(1, 1));

  BoxWorld field;
  field.AddBox({0, 0}, {400, 400, 100});
  EXPECT_EQ(Align(field, At(0, 0), At(0.3, 0.2, 0.1)).fit.degenerate_directions, 3);
}

}  // namespace
}  // namespace stillmap::lidar::test
