#include "stillmap/visual/motion/motion_map.h"

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(MotionMap, RendersEachPixelAsItIsAskedForThoughMostCellsAreSkipped) {
  const Grid grid(Camera({300, 300, 160, 120}, 323, 243));
  Random random;
  MotionMap motion(grid);
  for (int cell = 0; cell < grid.size(); ++cell) {
    motion.Set(cell, random.Integer(0, 9) == 0 ? random.Uniform(0, 1) : 0, random.Integer(1, 2));
  }
  DepthImage depth(323, 243);
  for (std::uint16_t& units : depth.pixels()) units = 1000 * random.Integer(0, 2);
  for (const int step : {1, 2, 3, 5}) {
    GreyImage expected(323 / step, 243 / step);
    for (int i = 0; i < expected.size(); ++i) {
      const int x = i % expected.width() * step + step / 2;
      const int y = i / expected.width() * step + step / 2;
      expected[i] = std::lround(255 * motion.At(Eigen::Vector2d(x, y), depth(x, y) / 1000.0F));
    }
    GreyImage image;
    motion.Render(depth, 1000, image, step);
    EXPECT_TRUE(image == expected) << step;
  }
}

}  // namespace
}  // namespace stillmap::test
