#include "stillmap/labels/contour.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::labels::test {
namespace {

TEST(Runs, SurviveTextPatchesAndContoursWhateverTheHolesAndIslands) {
  stillmap::test::Random random;
  for (int trial = 0; trial < 50; ++trial) {
    MaskPatch patch{{trial % 3, trial % 2}, {9, 7}};
    for (std::uint8_t& pixel : patch.pixels.pixels()) {
      pixel = random.Uniform(0, 1) < 0.1 + trial / 60. ? 1 : 0;
    }
    const Runs runs = RunsOf(patch, 11, 8);
    EXPECT_EQ(AreaOf(runs), std::ranges::count(patch.pixels.pixels(), 1));
    EXPECT_EQ(CommonArea(runs, runs), AreaOf(runs));
    EXPECT_EQ(Unpacked(Packed(runs.lengths)), runs.lengths);
    EXPECT_EQ(RunsOf(PatchOf(runs), 11, 8).lengths, runs.lengths);
    EXPECT_EQ(RunsOf(std::array{ContourOf(patch)}, 11, 8).lengths, runs.lengths) << trial;
  }
}

}  // namespace
}  // namespace stillmap::labels::test
