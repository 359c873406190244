#include "stillmap/imaging/image_aligner.h"

#include "support/checks.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

TEST(ImageAligner, RecoversATurnOfFiveDegreesInDimmerLight) {
  Scene scene = MakeRoom();
  scene.world_from_camera = [](double seconds) {
    Vector6d step;
    step << 0, 0, 0, 0.03, 0.07, 0.04;
    return Pose::FromStep(seconds * step);
  };
  const Grid grid(scene.sensor.camera);
  Frame later = Render(scene, 1);
  for (Rgb& pixel : later.colour.pixels()) {
    for (std::uint8_t& channel : pixel) channel = channel * 3 / 4;
  }
  const View first = ViewOf(scene, grid, Render(scene, 0));
  const Pose found = ImageAligner(grid).Align(first.pyramid, first.surfaces,
                                              Image<float>(grid.width(), grid.height()),
                                              ViewOf(scene, grid, later).pyramid, {});
  EXPECT_LT(Distance(found, scene.CameraFromCamera(1, 0)), 0.005);
}

TEST(ImageAligner, KeepsTheGuessWhenEverythingIsIgnored) {
  const Scene scene = MakeRoom();
  const Grid grid(scene.sensor.camera);
  const View view = ViewOf(scene, grid, Render(scene, 0));
  const Pose guess = Pose::FromStep(Vector6d::Constant(0.01));
  const Image<float> ignored(grid.width(), grid.height(), 1);
  EXPECT_LT(
      Distance(ImageAligner(grid).Align(view.pyramid, view.surfaces, ignored, view.pyramid, guess),
               guess),
      1e-12);
}

}  // namespace
}  // namespace stillmap::test
