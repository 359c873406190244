#include "stillmap/visual/motion/splatting.h"

#include "support/checks.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

TEST(Splatter, TheNearerSurfaceWinsInEitherOrder) {
  const Grid grid(MakeRoom().sensor.camera);
  const int cell = 20 * grid.width() + 30;
  for (const auto& depths : {std::array{1.0F, 3.0F}, std::array{3.0F, 1.0F}}) {
    Splatter splatter(grid, 2);
    for (const float depth : depths) {
      EXPECT_EQ(splatter.Add(grid.PixelOf(30, 20), depth, Eigen::Array4f::Constant(10 * depth)),
                cell);
    }
    const Image<Splatter::Cell>& drawn = splatter.Render();
    EXPECT_FLOAT_EQ(drawn[cell].depth, 1);
    EXPECT_FLOAT_EQ(drawn[cell].values[0], 10);
    EXPECT_EQ(drawn[cell + 1].depth, 0);
  }
}

TEST(Splatter, BlendsOneSurfaceByDistance) {
  const Grid grid(MakeRoom().sensor.camera);
  const int cell = 20 * grid.width() + 30;
  Splatter splatter(grid, 2);
  splatter.Add(grid.PixelOf(30, 20), 2, Eigen::Array4f::Zero());
  splatter.Add((grid.PixelOf(30, 20) + grid.PixelOf(31, 20)) / 2, 2, Eigen::Array4f::Constant(3));
  EXPECT_EQ(splatter.Add({-1, 0}, 2, Eigen::Array4f::Zero()), -1);
  EXPECT_NEAR(splatter.Render()[cell].values[0], 1, 0.01);
  EXPECT_NEAR(splatter.Render()[cell + 1].values[0], 3, 0.01);
}

}  // namespace
}  // namespace stillmap::test
