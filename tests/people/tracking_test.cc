#include <numeric>

#include "people/fixtures.h"
#include "stillmap/people/assignment.h"
#include "stillmap/people/body_place.h"
#include "stillmap/people/colour_look.h"

namespace stillmap::people::test {
namespace {

TEST(Assign, FindsWhatTryingEveryOrderFinds) {
  Random random;
  for (int round = 0; round < 200; ++round) {
    Eigen::MatrixXd costs(random.Integer(0, 5), random.Integer(0, 5));
    for (double& cost : costs.reshaped()) cost = random.Uniform(-1, 0.7);
    const auto sum_of = [&](std::span<const int> columns) {
      double sum = 0;
      for (int row = 0; row < costs.rows(); ++row) {
        if (columns[row] >= 0 && columns[row] < costs.cols()) {
          sum += std::min(costs(row, columns[row]), 0.0);
        }
      }
      return sum;
    };
    std::array<int, 5> order{};
    std::iota(order.begin(), order.end(), 0);
    double least = 0;
    do {
      least = std::min(least, sum_of(order));
    } while (std::ranges::next_permutation(order).found);
    const std::vector<int> columns = Assign(costs);
    ASSERT_NEAR(sum_of(columns), least, 1e-12) << costs;
    for (const int column : columns) {
      ASSERT_TRUE(column < 0 || std::ranges::count(columns, column) == 1);
    }
  }
}

TEST(CrowdTracker, KeepsTwoWhoCrossApartByMotionAndTwoWhoTurnBackByTheirLooks) {
  for (const bool turns_back : {false, true}) {
    Cast cast;
    CrowdTracker tracker;
    for (int frame = 0; frame <= 40; ++frame) {
      const float way = 4.F * (turns_back && frame > 20 ? 40 - frame : frame);
      Sightings sightings = {cast.At(220 + way, 0)};
      if (std::abs(frame - 20) > 2) sightings.push_back(cast.At(380 - way, turns_back ? 1 : 0));
      tracker.Update(TimeOf(frame), sightings);
    }
    ASSERT_EQ(tracker.tracks().size(), 2);
    EXPECT_EQ(tracker.tracks()[1].id, 2);
    EXPECT_NEAR(tracker.tracks()[0].box().center().x(), turns_back ? 220 : 380, 3);
  }
}

TEST(CrowdTracker, FollowsATurnOfTheCameraAndStartsNoTrackOnAWeakDetection) {
  Cast cast;
  CrowdTracker tracker;
  PersonSighting weak = cast.At(500, 2);
  weak.score = 0.2F;
  for (int frame = 0; frame < 5; ++frame) {
    tracker.Update(TimeOf(frame), {cast.At(100, 0), cast.At(200, 0), weak});
  }
  Eigen::Matrix3d shift = Eigen::Matrix3d::Identity();
  shift(0, 2) = 100;
  tracker.Update(TimeOf(5), {cast.At(200, 0), cast.At(300, 0)}, shift);
  ASSERT_EQ(tracker.tracks().size(), 2);
  EXPECT_NEAR(tracker.tracks()[0].box().center().x(), 200, 1);
}

ColourImage Dressed(const Rgb& top, const Rgb& bottom, const Rgb& ground) {
  ColourImage image(60, 120, ground);
  for (int y = 0; y < 120; ++y) std::fill_n(&image(12, y), 36, y < 60 ? top : bottom);
  return image;
}

TEST(ColourLook, ChangesWithTheClothesAndTheirOrderMoreThanWithLightOrBackground) {
  const Detection person{.box = {Eigen::Vector2f(0, 0), Eigen::Vector2f(60, 120)}};
  const Rgb red = {180, 40, 40};
  const Rgb blue = {40, 50, 120};
  const Look own = ColourLookOf(Dressed(red, blue, {200, 200, 200}), person);
  EXPECT_NEAR(own.norm(), 1, 1e-5);
  EXPECT_GT(own.dot(ColourLookOf(Dressed({150, 33, 33}, {33, 42, 100}, {30, 160, 30}), person)),
            0.9);
  EXPECT_LT(own.dot(ColourLookOf(Dressed(blue, red, {200, 200, 200}), person)), 0.7);
}

TEST(PlaceOf, IsTheBodysMiddleWhateverLiesBehindOrBeforeItsBox) {
  const CameraUnit camera_unit{Camera({100, 100, 79.5, 59.5}, 160, 120), 1000};
  DepthImage depth(160, 120, 6000);
  for (int y = 0; y < 120; ++y) {
    if (y >= 30 && y < 90) std::fill_n(&depth(92, y), 16, 3000);
    std::fill_n(&depth(62, y), 40, 1500);
  }
  const Detections people = {{.box = {Eigen::Vector2f(88, 30), Eigen::Vector2f(112, 90)}},
                             {.box = {Eigen::Vector2f(62, 0), Eigen::Vector2f(102, 120)}}};
  EXPECT_NEAR(PlaceOf(people[0], people, depth, camera_unit).value_or(Eigen::Vector3d::Zero()).z(),
              3.1, 0.01);
  EXPECT_NEAR(PlaceOf(people[1], people, depth, camera_unit).value_or(Eigen::Vector3d::Zero()).z(),
              1.6, 0.01);
  EXPECT_FALSE(PlaceOf(people[1], people, {160, 120}, camera_unit));
}

}  // namespace
}  // namespace stillmap::people::test
