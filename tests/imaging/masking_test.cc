#include "stillmap/imaging/masking.h"

#include <gtest/gtest.h>

namespace stillmap::test {
namespace {

// Someone of 10 by 30 cells stands 2 m away, before a wall.
class Masking : public testing::Test {
 protected:
  Masking() {
    for (int y = 10; y < 40; ++y) {
      for (int x = 30; x < 40; ++x) {
        depths(x, y) = 2 + 0.01F * static_cast<float>(x - 30);
        body.push_back(y * grid.width() + x);
      }
    }
  }

  const Grid grid{Camera({500, 500, 320, 240}, 640, 480)};
  Image<float> depths{grid.width(), grid.height(), 4};
  std::vector<int> body;
};

TEST_F(Masking, CutsABoxDownToTheDepthOfItsMiddle) {
  const Detection loose{.box = {Eigen::Vector2f(200, 60), Eigen::Vector2f(350, 350)}};
  EXPECT_EQ(CellsOf(loose, grid, depths), body);
}

TEST_F(Masking, KeepsAWholeBoxWithoutDepth) {
  depths.Fill(0);
  const Detection loose{.box = {Eigen::Vector2f(200, 64), Eigen::Vector2f(360, 384)}};
  EXPECT_EQ(CellsOf(loose, grid, depths).size(), 20 * 40);
}

TEST_F(Masking, DropsWhatAMaskSpillsOverTheWall) {
  const Detection wide{.box = {Eigen::Vector2f(232, 72), Eigen::Vector2f(328, 328)},
                       .mask = {96, 256, 1},
                       .corner = {232, 72}};
  EXPECT_EQ(CellsOf(wide, grid, depths), body);
}

TEST_F(Masking, TellsAMissedPartFromTheWallBesideIt) {
  Marks marks(grid.width(), grid.height());
  marks(30, 20) = Mark::kCore;
  AddOutline(depths, 1, marks);
  EXPECT_EQ(marks(31, 20), Mark::kRim);
  EXPECT_EQ(marks(29, 20), Mark::kBehind);
  EXPECT_EQ(marks(32, 20), Mark::kNone);
}

}  // namespace
}  // namespace stillmap::test
