#include "stillmap/imaging/view.h"

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Grid, HasAboutTheSameCellsAtAnyResolution) {
  for (const auto& [width, height, level] :
       {std::tuple(320, 240, 2), {640, 480, 3}, {848, 480, 3}, {1280, 720, 4}, {1920, 1080, 4}}) {
    const Grid grid(Camera({600, 600, width / 2.0, height / 2.0}, width, height));
    EXPECT_EQ(grid.level(), level);
    EXPECT_EQ(grid.CellOf(grid.PixelOf(7, 5)), 5 * grid.width() + 7);
    EXPECT_EQ(grid.CellOf({width + 50, height + 50}), grid.size() - 1);
  }
}

TEST(View, DepthExtremesMatchThePlainSearch) {
  const CameraUnit sensor{Camera({260, 260, 160, 120}, 323, 241), 1000};
  const Grid grid(sensor.camera);
  Frame frame{{}, {}, {323, 241, {10, 20, 30}}, {323, 241}};
  Random random;
  for (std::uint16_t& depth : frame.depth.pixels()) {
    depth = std::max(0, random.Integer(-20000, 5000));
  }
  View view;
  BeginView(grid, frame, view);
  SampleSurfaces(grid, frame.colour, DepthSampler(sensor, frame, Vector6d::Zero()), view);

  for (int cell = 0; cell < grid.size(); ++cell) {
    float nearest = 0;
    float farthest = 0;
    for (int i = 0; i < 9; ++i) {
      const int x = cell % grid.width() + i % 3 - 1;
      const int y = cell / grid.width() + i / 3 - 1;
      const float depth = view.surfaces.Contains(x, y) ? view.surfaces(x, y).depth : 0;
      if (depth > 0 && (nearest == 0 || depth < nearest)) nearest = depth;
      farthest = std::max(farthest, depth);
    }
    ASSERT_THAT(view.surfaces[cell],
                testing::FieldsAre(testing::_, nearest, farthest, Rgb{10, 20, 30}));
  }
}

}  // namespace
}  // namespace stillmap::test
