#include "stillmap/people/spotter.h"
#include "people/fixtures.h"
#include "support/true_masks.h"

namespace stillmap::people::test {
namespace {

TEST(Spotter, MakesOneSightingOfTwoBoxesRoundOneBodyButNotOfSomeoneBehind) {
  const CameraUnit camera_unit{Camera({500, 500, 320, 240}, 640, 480), 1000};
  Frame frame{.colour = {640, 480}, .depth = {640, 480, 2000}};
  Spotter spotter(std::make_shared<stillmap::test::ScriptedSegmenter>(), "", nullptr);
  const auto box = [](int left, int right) {
    return Detection{.box = {Eigen::Vector2f(left, 100), Eigen::Vector2f(right, 400)}};
  };
  const Sightings one = spotter.Describe(frame, {box(260, 380), box(300, 380)}, &camera_unit);
  ASSERT_EQ(one.size(), 1);
  EXPECT_TRUE(one[0].IsClear());
  EXPECT_EQ(spotter.Describe(frame, {box(260, 380), box(300, 380)}, nullptr).size(), 2);

  for (int y = 0; y < 480; ++y) std::fill_n(&frame.depth(360, y), 20, 4000);
  EXPECT_EQ(spotter.Describe(frame, {box(260, 380), box(360, 380)}, &camera_unit).size(), 2);
}

TEST(Spotter, GivesSomeoneFarNoPlaceFromTheDepthOfWhatIsInFront) {
  const CameraUnit camera_unit{Camera({500, 500, 320, 240}, 640, 480), 1000};
  Frame frame{.colour = {640, 480}, .depth = {640, 480, 2000}};
  Spotter spotter(std::make_shared<stillmap::test::ScriptedSegmenter>(), "", nullptr);
  const Detections far = {{.box = {Eigen::Vector2f(300, 200), Eigen::Vector2f(340, 310)}}};
  EXPECT_FALSE(spotter.Describe(frame, far, &camera_unit)[0].place);
  frame.depth.Fill(8000);
  EXPECT_TRUE(spotter.Describe(frame, far, &camera_unit)[0].place);
}

}  // namespace
}  // namespace stillmap::people::test
