// The LiDAR's own search and thinning against libraries, and its kernel with and without vectors.

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <nanoflann.hpp>

#include "stillmap/lidar/centroids.h"
#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/thin_scan.h"
#include "support/box_world.h"

namespace stillmap::lidar {
namespace {

constexpr float kVoxel = 0.2F;
constexpr std::size_t kProbes = 2200;

const LidarScan& DenseScan() {
  static const LidarScan scan = test::BoxWorld::Hall().Scan(
      [](double) { return Pose{.translation = {1, 0.5, 1}}; }, 0, {.rings = 64, .beams = 1800});
  return scan;
}

ThinScan Thinned() {
  ThinScan thin;
  Thinner().Thin(DenseScan(), {}, kVoxel, true, thin);
  return thin;
}

void ThinningByCache(benchmark::State& state) {
  Thinner thinner;
  ThinScan thin;
  for ([[maybe_unused]] auto round : state) thinner.Thin(DenseScan(), {}, kVoxel, true, thin);
}
BENCHMARK(ThinningByCache);

void ThinningByRobinMap(benchmark::State& state) {
  Centroids<std::uint32_t> centroids;
  SurfelMap surfels;
  for ([[maybe_unused]] auto round : state) {
    centroids.Clear();
    for (const LidarPoint& point : DenseScan().points) {
      centroids.Add(KeyOf(VoxelOf(point.position / kVoxel)), point.position, point.intensity,
                    point.seconds);
    }
    std::vector<Eigen::Vector3f> points;
    for (const auto& sum : centroids.sums()) points.push_back(sum.Mean());
    benchmark::DoNotOptimize(ChooseProbes(points, kVoxel, kProbes, surfels));
  }
}
BENCHMARK(ThinningByRobinMap);

// Both build a target of one scan, and give each probe its nearest point and that one's shape.
void PartnersBySurfelMap(benchmark::State& state) {
  const ThinScan thin = Thinned();
  SurfelMap target;
  for ([[maybe_unused]] auto round : state) {
    target.Reset(kVoxel);
    target.Add(thin.points);
    target.Settle();
    for (const Probe& probe : thin.probes) {
      const SurfelMap::CellId cell = target.Nearest(probe.point, Reach::kNear).value_or(0);
      const VoxelShape* const known = target.KnownShapeOf(cell);
      benchmark::DoNotOptimize(known != nullptr ? *known : target.MeasureShape(cell));
    }
  }
}
BENCHMARK(PartnersBySurfelMap);

void PartnersByNanoflann(benchmark::State& state) {
  using Points = Eigen::Matrix<float, Eigen::Dynamic, 3, Eigen::RowMajor>;
  constexpr std::size_t kNeighbours = 10;
  const ThinScan thin = Thinned();
  const Points points = Points::Map(thin.points[0].data(), std::ssize(thin.points), 3);
  for ([[maybe_unused]] auto round : state) {
    const nanoflann::KDTreeEigenMatrixAdaptor<Points, 3> tree(3, points);
    for (const Probe& probe : thin.probes) {
      std::array<Eigen::Index, kNeighbours> indices{};
      std::array<float, kNeighbours> squares{};
      tree.query(probe.point.data(), kNeighbours, indices.data(), squares.data());
      Scatter scatter(probe.point);
      for (const Eigen::Index index : indices) scatter.Add(thin.points[index].homogeneous());
      benchmark::DoNotOptimize(scatter.Fit(kVoxel, kVoxel));
    }
  }
}
BENCHMARK(PartnersByNanoflann);

void NormalEquationsOfScan(benchmark::State& state) {
  const ThinScan thin = Thinned();
  SurfelMap target;
  target.Reset(kVoxel);
  target.Add(thin.points);
  Gicp gicp({});
  gicp.Pair(thin.probes, SweepPath(), target, Reach::kNear);
  const Vector6d step = Vector6d::Zero();
  if (state.range(0) == 0) {
    hwy::SetSupportedTargetsForTest(hwy::SupportedAndGeneratedTargets().back());
  }
  for ([[maybe_unused]] auto round : state) {
    benchmark::DoNotOptimize(gicp.Linearise({&step, 1}, kFinalWidth));
  }
  hwy::SetSupportedTargetsForTest(0);
}
BENCHMARK(NormalEquationsOfScan)->ArgName("vectors")->Arg(0)->Arg(1);

}  // namespace
}  // namespace stillmap::lidar
