#include "stillmap/visual/motion/mask_carrier.h"

#include <gtest/gtest.h>

#include "support/true_masks.h"

namespace stillmap::test {
namespace {

class CarriedMask : public testing::TestWithParam<bool> {
 protected:
  CarriedMask() {
    scene.boxes.push_back(Walker({-0.4, 0.3, 1.6}, 0, 1.2));
    // Like clothes, and unlike noise that differs from cell to cell.
    scene.boxes.back().contrast = 0.3;
  }

  void Advance(int index) {
    const Frame frame = Render(scene, index * kInterval);
    Image<float> depths(grid.width(), grid.height());
    const View view = ViewOf(scene, grid, frame);
    for (int i = 0; i < depths.size() && GetParam(); ++i) depths[i] = view.surfaces[i].depth;
    carrier.Advance({grid, frame.time, frame.colour, depths}, marks);
  }

  Detections Truth(int index) const { return TrueDetections(scene, index * kInterval, {{3, 0}}); }

  double OverlapWithTruth(int index) const {
    const Marks truth = MarkDynamic(Truth(index), classes, grid, {grid.width(), grid.height()});
    double both = 0;
    double either = 0;
    for (int i = 0; i < truth.size(); ++i) {
      both += truth[i] == Mark::kCore && marks[i] == Mark::kCore ? 1 : 0;
      either += truth[i] == Mark::kCore || marks[i] == Mark::kCore ? 1 : 0;
    }
    return both / either;
  }

  Scene scene = MakeRoom(6);
  const Grid grid{scene.sensor.camera};
  const std::vector<ClassUse> classes = {{"person", true}};
  MaskCarrier carrier{grid, classes};
  Marks marks;
};

INSTANTIATE_TEST_SUITE_P(WithAndWithoutDepth, CarriedMask, testing::Bool());

TEST_P(CarriedMask, ComesLateAndFollowsSomeoneWhoWalksBeyondTheirOwnWidth) {
  for (int index = 0; index < 9; ++index) Advance(index);
  EXPECT_TRUE(marks.empty());
  carrier.Offer({}, Truth(0));
  for (int index = 9; index <= 18; ++index) Advance(index);
  EXPECT_GT(OverlapWithTruth(18), GetParam() ? 0.9 : 0.7);
}

TEST_P(CarriedMask, IsDroppedUnlessItIsRenewed) {
  scene.boxes.back() = Walker({0, 0.3, 1.6}, 100, 0);
  carrier.Offer({}, Truth(0));
  for (int index = 0; index <= 44; index += 4) Advance(index);
  EXPECT_GT(OverlapWithTruth(44), 0.7);
  Advance(48);
  EXPECT_TRUE(marks.empty());
}

}  // namespace
}  // namespace stillmap::test
