#include "stillmap/places/describing/products.h"
#include "stillmap/places/verifying/resection.h"
#include "stillmap/places/verifying/verdict.h"
#include "support/checks.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::places {
namespace {

TEST(InnerProducts, AreEigensForAnySize) {
  test::ForEachSimdTarget([] {
    for (const int count : {1, 31, 32, 70}) {
      const Eigen::MatrixXf a = Eigen::MatrixXf::Random(72, count);
      const Eigen::MatrixXf b = Eigen::MatrixXf::Random(72, count + 2);
      EXPECT_TRUE(InnerProducts(a, b).isApprox(a.transpose() * b));
    }
  });
}

TEST(Resection, FindsThePoseAmongAsManyWrongBearings) {
  test::Random random;
  for (int trial = 0; trial < 10; ++trial) {
    const Pose camera_from_world = random.NextPose(0.7, 0.5);
    std::vector<Bearing> bearings;
    for (int i = 0; i < 80; ++i) {
      const Eigen::Vector3d seen = random.VisiblePoint(2, 6);
      const Eigen::Vector3d point =
          camera_from_world.Inverse() * (i % 2 == 0 ? seen : random.VisiblePoint(2, 6));
      bearings.push_back(
          {seen.hnormalized() + random.Vector(0.002).head<2>(), point, point.norm()});
    }
    const Resection found = Resect(bearings).value_or(Resection());
    EXPECT_LT(test::Distance(found.camera_from_world, camera_from_world), 0.05);
    EXPECT_NEAR(found.inliers.size(), 41, 1);
  }
}

// Points before two places that are 2 m apart. Only the first has a view of them.
class TwoPlaces : public testing::Test {
 protected:
  TwoPlaces() {
    test::Random random;
    for (auto point : points_.colwise()) point = (random.VisiblePoint(7, 9)).cast<float>();
    for (std::int8_t& value : looks_.reshaped()) value = random.Integer(-7, 7);
    graph_.places = ChainOf(2);
    graph_.places[0].position = Eigen::Vector3f::Zero();
    graph_.places[1].position = Eigen::Vector3f(0, 0, 2);
    graph_.views = {{0, SeenFrom(0), points_}, {1}};
  }

  Keypoints SeenFrom(float ahead) const {
    const Eigen::Matrix3Xf seen = points_.colwise() - Eigen::Vector3f(0, 0, ahead);
    return {seen.colwise().hnormalized().array() / 2 + 0.5F, looks_};
  }

  int Likeliest(const Keypoints& query, const std::optional<Camera>& camera) const {
    int place = 0;
    VerdictOn(std::array{0, 1}, query, camera, graph_).likelihoods.maxCoeff(&place);
    return place;
  }

  const Camera camera_{{200, 200, 199.5, 199.5}, 400, 400};
  Eigen::Matrix3Xf points_{3, 200};
  ByteMatrix looks_{64, 200};
  Graph graph_;
};

TEST_F(TwoPlaces, TheNearerWinsWithACameraAndElseTheOneThatSawTheSame) {
  EXPECT_EQ(Likeliest(SeenFrom(0.9F), camera_), 0);
  EXPECT_EQ(Likeliest(SeenFrom(1.1F), camera_), 1);
  EXPECT_EQ(Likeliest(SeenFrom(1.1F), std::nullopt), 0);
}

TEST_F(TwoPlaces, TheSameLooksInOtherSpotsGetNoSupport) {
  Keypoints shuffled = SeenFrom(0);
  shuffled.spots = shuffled.spots.rowwise().reverse().eval();
  EXPECT_LT(VerdictOn(std::array{0}, shuffled, camera_, graph_).best_support, 2);
  EXPECT_GT(VerdictOn(std::array{0}, SeenFrom(0), camera_, graph_).best_support, 20);
}

}  // namespace
}  // namespace stillmap::places
