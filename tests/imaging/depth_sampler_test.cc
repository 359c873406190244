#include "stillmap/imaging/depth_sampler.h"

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

const CameraUnit& Sensor() {
  static const CameraUnit sensor{Camera({100, 100, 50, 50}, 100, 100), 1000};
  return sensor;
}

// 1 m left of column 50, and 3 m from there on.
Frame Step() {
  Frame frame;
  frame.depth.Resize(100, 100);
  for (int i = 0; i < frame.depth.size(); ++i) frame.depth[i] = i % 100 < 50 ? 1000 : 3000;
  return frame;
}

std::optional<InverseDepth> MeasureAt(const Frame& frame, double x,
                                      const Vector6d& velocity = Vector6d::Zero()) {
  return DepthSampler(Sensor(), frame, velocity).Measure({x, 50}, Sensor().camera.RayOf({x, 50}));
}

TEST(DepthSampler, TakesTheNearSideOfAnOutlineWithLessConfidence) {
  const InverseDepth flat = MeasureAt(Step(), 30).value();
  const InverseDepth outline = MeasureAt(Step(), 50).value();
  EXPECT_DOUBLE_EQ(flat.value, 1);
  EXPECT_DOUBLE_EQ(outline.value, 1);
  EXPECT_GT(outline.sigma, 1.4 * flat.sigma);
  EXPECT_NEAR(MeasureAt(Step(), 70).value().sigma, flat.sigma, 1e-9);
}

TEST(DepthSampler, AveragesANoisySensorWithoutBiasUpToItsRange) {
  for (const double metres : {2.0, 3.0, 3.6}) {
    Random random;
    Frame frame = Step();
    for (std::uint16_t& units : frame.depth.pixels()) {
      const double depth = 1 / (1 / metres + random.Normal(0.012));
      units = depth < 3.5 ? std::lround(1000 * depth) : 0;
    }
    const DepthSampler sampler(Sensor(), frame, Vector6d::Zero());
    Eigen::Array2d sums(0, 0);
    Eigen::Array2d counts(0, 0);
    const Grid grid(Sensor().camera);
    Image<double> means(grid.width(), grid.height());
    sampler.ReadCells(grid, [&](int cell, double depth) { means[cell] = depth; });
    for (int i = 0; i < 400; ++i) {
      const Eigen::Vector2d pixel =
          Eigen::Vector2i(10 + i % 20 * 4, 10 + i / 20 * 4).cast<double>();
      const auto careful = sampler.Measure(pixel, Sensor().camera.RayOf(pixel));
      const Eigen::Array2d depths(careful ? 1 / careful->value : 0, means[grid.CellOf(pixel)]);
      sums += depths;
      counts += (depths > 0).cast<double>();
    }
    if (metres > 3.5) {
      EXPECT_LT(counts.maxCoeff(), 8) << "a wall beyond the range is taken for a nearer one";
    } else {
      EXPECT_TRUE(sampler.IsNoisy());
      EXPECT_LT((sums / counts / metres - 1).abs().maxCoeff(), 0.004) << metres;
    }
  }
}

// Half a pixel on a floor is 0.2% of its depth, and would be as much of the trajectory's scale.
TEST(DepthSampler, ReadsASlantedSurfaceBetweenPixels) {
  const auto depth_at = [](double x, double y) { return 1 / (0.05 + 0.001 * x + 0.002 * y); };
  Frame frame = Step();
  for (int y = 0; y < 100; ++y) {
    for (int x = 0; x < 100; ++x) frame.depth(x, y) = std::lround(1000 * depth_at(x, y));
  }
  const DepthSampler sampler(Sensor(), frame, Vector6d::Zero());
  const Eigen::Vector2d pixel(41.5, 49.5);
  const Eigen::Vector2d ray = Sensor().camera.RayOf(pixel);
  EXPECT_NEAR(1 / sampler.Measure(pixel, ray).value().value, depth_at(41.5, 49.5), 0.002);
  const Grid grid(Sensor().camera);
  ASSERT_EQ(grid.PixelOf(10, 12), pixel);
  Image<double> depths(grid.width(), grid.height());
  sampler.ReadCells(grid, [&](int cell, double depth) { depths[cell] = depth; });
  EXPECT_NEAR(depths(10, 12), depth_at(41.5, 49.5), 0.002);
  depths.Fill(0);
  sampler.AverageCells(grid, [&](int cell, double depth) { depths[cell] = depth; });
  EXPECT_NEAR(depths(10, 12), depth_at(41.5, 49.5), 0.002);
}

TEST(DepthSampler, TakesNoFloorBeforeALowCameraForAnOutline) {
  for (const double rise_per_row : {0.005, 0.01, 0.02}) {
    Frame frame = Step();
    for (int y = 40; y < 60; ++y) {
      std::fill_n(frame.depth.row(y), 100, std::lround(1000 / (0.5 + rise_per_row * (y - 50))));
    }
    const DepthSampler sampler(Sensor(), frame, Vector6d::Zero());
    const Eigen::Vector2d pixel(30, 50);
    EXPECT_NEAR(sampler.Measure(pixel, Sensor().camera.RayOf(pixel)).value().value, 0.5, 5e-4);
  }
}

TEST(DepthSampler, KnowsBothMarksOfNoMeasurement) {
  for (const std::uint16_t mark : {0, 65535}) {
    Frame frame = Step();
    frame.depth.Fill(mark);
    EXPECT_FALSE(MeasureAt(frame, 30));
  }
}

TEST(DepthSampler, MakesUpForTheCamerasMotionBetweenTheImages) {
  Frame frame = Step();
  frame.depth_time = FromSeconds(0.02);
  // The turn takes the scene ten pixels to the right, and the advance takes it 2 cm nearer.
  EXPECT_NEAR(1 / MeasureAt(frame, 45, 5 * Vector6d::Unit(4)).value().value, 3, 0.02);
  EXPECT_NEAR(1 / MeasureAt(frame, 30, -Vector6d::Unit(2)).value().value, 1.02, 0.001);
}

}  // namespace
}  // namespace stillmap::test
