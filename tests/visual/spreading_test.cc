#include "stillmap/visual/motion/spreading.h"

#include <cmath>

#include "support/checks.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

TEST(Spreader, FadesAlongASurfaceAndStopsAtAJump) {
  const Grid grid(MakeRoom().sensor.camera);
  Image<Surface> surfaces(grid.width(), grid.height());
  for (int i = 0; i < grid.size(); ++i) surfaces[i].depth = i % grid.width() < 40 ? 1.5F : 3.0F;
  Image<Eigen::Array4f> field(grid.width(), grid.height(), Eigen::Array4f::Zero());
  field(36, 30) = 1;
  Spreader spreader(grid);
  spreader.Connect(surfaces, 0.1F);
  spreader.Spread(field);

  EXPECT_GT(field(36, 30)[0], field(31, 30)[0]);
  EXPECT_GT(field(31, 30)[0], 10 * field(6, 30)[0]);
  EXPECT_GT(field(39, 25)[0], 0);
  EXPECT_NEAR(field(36, 25)[0] / field(36, 35)[0], 1, 1e-3);
  EXPECT_EQ(field(40, 30)[0], 0);
}

}  // namespace
}  // namespace stillmap::test
