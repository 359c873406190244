#include "stillmap/imaging/range_image.h"

#include "fixtures.h"
#include "stillmap/lidar/sweep_path.h"
#include "support/simd_targets.h"

namespace stillmap::lidar::test {
namespace {

TEST(RangeImage, SeesThroughWhatCameLaterAndThroughNothingElse) {
  constexpr Scanner kScanner{.beams = 901, .seconds = 0};
  BoxWorld world = BoxWorld::Hall();
  const Pose witness = At(0, -3.5, 1);
  const auto beams = Moved(PointsOf(world.Scan(Resting(witness), 0, kScanner)), witness);
  const BoxWorld before = world;
  world.AddBox({3, -3}, {0.5, 0.5, 1.5});
  const Pose later = At(1, -4, -2);
  const auto points = PointsOf(world.Scan(Resting(later), 1, kScanner));

  ForEachSimdTarget([&] {
    std::vector<Verdict> verdicts;
    RangeImage::Of(beams, witness).Judge(points, later, 0.1F, verdicts);
    std::array<std::array<int, 3>, 2> counts{};
    for (std::size_t i = 0; i < points.size(); ++i) {
      const bool is_new = before.DistanceTo(later * points[i].cast<double>().eval()) > 0.05;
      ++counts[is_new ? 1 : 0][static_cast<int>(verdicts[i])];
    }
    using testing::Gt;
    using testing::Lt;
    EXPECT_THAT(counts[0], testing::ElementsAre(Gt(1000), Gt(3000), 0));
    EXPECT_THAT(counts[1], testing::ElementsAre(Lt(0.3 * counts[1][2]), Lt(50), Gt(400)));
  });
}

TEST(RangeImage, SeesThroughACarBeforeTheOpenHorizon) {
  // Rings 2 degrees apart, 1.7 m over a plain with a tower behind. Those from -1 degree up return
  // from the tower alone.
  std::vector<Eigen::Vector3f> beams;
  for (int i = 0; i < 16 * 900; ++i) {
    const int ring = i / 900;
    const float elevation = static_cast<float>(2 * ring - 15) / 57.3F;
    const float azimuth = 0.4F * static_cast<float>(i % 900) / 57.3F;
    const Eigen::Vector3f beam(std::cos(azimuth), std::sin(azimuth), std::tan(elevation));
    if (ring < 7) beams.emplace_back(beam * -1.7F / beam.z());
    if (ring >= 7 && beam.x() < -0.99F) beams.emplace_back(40 * beam);
  }
  // A car's roof and one beyond the last beam, then a sign and a branch that it would pass under.
  const std::vector<Eigen::Vector3f> points = {
      {20, 0, -0.3F}, {50, 0, -0.3F}, {20, 0, 1}, {20, 0, 4}};
  std::vector<Verdict> verdicts;
  RangeImage::Of(beams, {}).Judge(points, {}, 0.1F, verdicts);
  EXPECT_THAT(verdicts, testing::ElementsAre(Verdict::kSeenThrough, Verdict::kUnseen,
                                             Verdict::kUnseen, Verdict::kUnseen));
}

TEST(RangeImage, KnowsNothingOutsideItsField) {
  const auto beams = PointsOf(BoxWorld::Hall().Scan(Resting(At(0, -3.5)), 0));
  const std::vector<Eigen::Vector3f> points = {
      {0, 0, 1}, {0, 0, -0.5F}, {0.5F, 0, 0.5F}, {1e6F, 0, 0}};
  std::vector<Verdict> verdicts;
  for (const RangeImage& image : {RangeImage::Of(beams, {}), RangeImage::Of({}, {})}) {
    image.Judge(points, {}, 0.1F, verdicts);
    EXPECT_THAT(verdicts, testing::Each(Verdict::kUnseen));
  }
}

}  // namespace
}  // namespace stillmap::lidar::test
