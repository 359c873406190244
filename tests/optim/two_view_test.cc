#include "stillmap/optim/two_view.h"

#include <opencv2/calib3d.hpp>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

constexpr double kBearingSigma = 0.001;

std::vector<BearingPair> PairsOf(const Pose& b_from_a, double near, double far,
                                 double outlier_share, Random& random) {
  std::vector<BearingPair> pairs;
  for (int i = 0; i < 200; ++i) {
    const Eigen::Vector3d point = random.VisiblePoint(near, far);
    const double noise = random.Uniform(0, 1) < outlier_share ? 0.03 : kBearingSigma;
    pairs.push_back({point.normalized(),
                     ((b_from_a * point).normalized() + random.Vector(noise)).normalized()});
  }
  return pairs;
}

std::optional<Pose> Fit(const std::vector<BearingPair>& pairs) {
  return FitTwoViews(pairs, FitTurn(pairs, Eigen::Matrix3d::Identity(), kBearingSigma),
                     kBearingSigma);
}

Pose FitWithOpenCv(const std::vector<BearingPair>& pairs) {
  std::vector<cv::Point2d> a;
  std::vector<cv::Point2d> b;
  for (const BearingPair& pair : pairs) {
    a.emplace_back(pair.a.x() / pair.a.z(), pair.a.y() / pair.a.z());
    b.emplace_back(pair.b.x() / pair.b.z(), pair.b.y() / pair.b.z());
  }
  cv::Mat rotation;
  cv::Mat translation;
  cv::recoverPose(
      cv::findEssentialMat(a, b, 1.0, cv::Point2d(), cv::RANSAC, 0.999, 2 * kBearingSigma), a, b,
      rotation, translation);
  return {Eigen::Matrix3d(rotation.ptr<double>()).transpose(),
          Eigen::Vector3d(translation.ptr<double>())};
}

TEST(TwoViews, GradientMatchesNumericDifferences) {
  Random random;
  const Pose pose = random.NextPose(1, 0.3);
  const BearingPair pair{random.VisiblePoint(1, 2).normalized(),
                         random.VisiblePoint(1, 2).normalized()};
  const auto misfit = [&](const Vector6d& step) {
    const Pose moved{RotationOf(step.tail<3>()) * pose.rotation, pose.translation + step.head<3>()};
    return Eigen::Matrix<double, 1, 1>(EpipolarMisfitOf(pair, moved).radians);
  };
  EXPECT_LT(
      (NumericJacobian<1, 6>(misfit).transpose() - EpipolarMisfitOf(pair, pose).gradient).norm(),
      1e-7);
}

TEST(TwoViews, FindsAnyMoveAtLeastAsWellAsOpenCv) {
  Random random;
  double ours = 0;
  double theirs = 0;
  for (int i = 0; i < 20; ++i) {
    const Pose truth{RotationOf(random.Vector(0.05)), random.Vector(1).normalized()};
    const std::vector<BearingPair> pairs = PairsOf(truth.Scaled(0.25), 1.5, 6, 0.2, random);
    const double error = Distance(Fit(pairs).value(), truth);
    EXPECT_LT(error, 0.03);
    ours += error;
    theirs += Distance(FitWithOpenCv(pairs), truth);
  }
  EXPECT_LT(ours, theirs);
}

TEST(TwoViews, GivesNothingForATurnOrWhereTwoMovesFit) {
  Random random;
  EXPECT_FALSE(Fit(PairsOf({RotationOf({0.02, 0.05, 0})}, 1, 6, 0, random)));
  // Moving slantwise towards a wall looks just like moving straight towards a slanted one.
  EXPECT_FALSE(Fit(PairsOf({.translation = {0.1, 0, -0.2}}, 2, 2, 0, random)));
  EXPECT_TRUE(Fit(PairsOf({.translation = {0.3, 0, 0}}, 2, 2, 0, random)));
}

TEST(TwoViews, AThirdViewOffTheLineTellsAPlanesTwoMovesApart) {
  Random random;
  const Pose truth{.translation = {0.1, 0, -0.2}};
  const Pose between{.translation = {0.05, 0.08, -0.1}};
  const std::vector<BearingPair> pairs = PairsOf(truth, 2, 2, 0, random);
  std::vector<Eigen::Vector3d> third;
  third.reserve(pairs.size());
  for (const BearingPair& pair : pairs) {
    const Eigen::Vector3d point = 2 * pair.a / pair.a.z();
    third.push_back(((between * point).normalized() + random.Vector(kBearingSigma)).normalized());
  }
  const Eigen::Matrix3d turn = FitTurn(pairs, Eigen::Matrix3d::Identity(), kBearingSigma);
  EXPECT_FALSE(FitTwoViews(pairs, turn, kBearingSigma));
  const Pose found = FitTwoViews(pairs, turn, kBearingSigma, third).value();
  EXPECT_LT((found.translation - truth.translation.normalized()).norm(), 0.05);
}

}  // namespace
}  // namespace stillmap::test
