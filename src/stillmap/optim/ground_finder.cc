#include "stillmap/optim/ground_finder.h"

#include <Eigen/LU>
#include <random>

#include "stillmap/core/image.h"

namespace stillmap {
namespace {

constexpr int kPatchesAcross = 32;
constexpr float kPatchVoxels = 4;
constexpr float kMaxPatchRiseVoxels = 0.8F;
constexpr float kGroundToleranceVoxels = 0.25F;
constexpr float kMaxGroundSlope = 0.7F;
constexpr int kGroundTrials = 40;
constexpr int kMinGroundPatches = 10;

// Height as a linear function of x, y and 1.
using Slope = Eigen::Vector3f;

float HeightAbove(const Slope& slope, const Eigen::Vector3f& point) {
  return point.z() - slope.dot(Eigen::Vector3f(point.x(), point.y(), 1));
}

// The mean of each square that has nothing standing on it, up to the sensor's height.
std::vector<Eigen::Vector3f> FlatPatches(std::span<const Eigen::Vector3f> points,
                                         const Eigen::Matrix3f& level_from_own,
                                         const Eigen::Vector3f& sensor, float voxel_metres) {
  struct Patch {
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    float count = 0;
    float lowest = 0;
    float highest = std::numeric_limits<float>::lowest();
  };
  Image<Patch> patches(kPatchesAcross, kPatchesAcross);
  const float per_metre = 1 / (kPatchVoxels * voxel_metres);
  for (const Eigen::Vector3f& own : points) {
    const Eigen::Vector3f point = level_from_own * (own - sensor);
    const auto x = static_cast<int>(per_metre * point.x() + kPatchesAcross / 2.F);
    const auto y = static_cast<int>(per_metre * point.y() + kPatchesAcross / 2.F);
    if (point.z() >= 0 || !patches.Contains(x, y)) continue;
    Patch& patch = patches(x, y);
    patch = {patch.sum + point, patch.count + 1, std::min(patch.lowest, point.z()),
             std::max(patch.highest, point.z())};
  }
  std::vector<Eigen::Vector3f> flat;
  for (const auto& [sum, count, lowest, highest] : patches.pixels()) {
    if (count > 1 && highest - lowest < kMaxPatchRiseVoxels * voxel_metres) {
      flat.emplace_back(sum / count);
    }
  }
  return flat;
}

std::optional<Slope> FitSlope(std::span<const Eigen::Vector3f> patches) {
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  Eigen::Vector3d products = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3f& patch : patches) {
    const Eigen::Vector3d place(patch.x(), patch.y(), 1);
    moments += place * place.transpose();
    products += place * patch.z();
  }
  Slope slope = (moments.inverse() * products).cast<float>();
  if (!(slope.head<2>().norm() < kMaxGroundSlope && slope.z() < 0)) return std::nullopt;
  return slope;
}

// A table has the floor below it.
int SupportOf(const Slope& slope, std::span<const Eigen::Vector3f> patches, float tolerance) {
  int support = 0;
  for (const Eigen::Vector3f& patch : patches) {
    const float height = HeightAbove(slope, patch);
    support += int{std::abs(height) < tolerance} - int{height < -4 * tolerance};
  }
  return support;
}

}  // namespace

std::optional<Ground> FindGround(std::span<const Eigen::Vector3f> points,
                                 const Eigen::Vector3f& sensor, const Ground& expected,
                                 float voxel_metres) {
  const Eigen::Matrix3f level_from_own = expected.LevelFromOwn().rotation.cast<float>();
  const std::vector<Eigen::Vector3f> patches =
      FlatPatches(points, level_from_own, sensor, voxel_metres);
  if (patches.size() < kMinGroundPatches) return std::nullopt;
  const float tolerance = kGroundToleranceVoxels * voxel_metres;
  Slope best = Slope::Zero();
  int most = kMinGroundPatches - 1;
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): runs must repeat.
  const auto draw = [&] { return patches[random() % patches.size()]; };
  for (int trial = 0; trial < kGroundTrials; ++trial) {
    const std::optional<Slope> slope = trial == 0 && expected.was_seen
                                           ? Slope(0, 0, -expected.HeightOf(sensor))
                                           : FitSlope(std::array{draw(), draw(), draw()});
    if (const int support = slope ? SupportOf(*slope, patches, tolerance) : 0; support > most) {
      most = support;
      best = slope.value_or(best);
    }
  }
  if (most < kMinGroundPatches) return std::nullopt;
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<Eigen::Vector3f> inliers;
    std::ranges::copy_if(patches, std::back_inserter(inliers), [&](const Eigen::Vector3f& patch) {
      return std::abs(HeightAbove(best, patch)) < tolerance;
    });
    best = FitSlope(inliers).value_or(best);
  }
  const Eigen::Vector3f normal = Eigen::Vector3f(-best.x(), -best.y(), 1).normalized();
  const Eigen::Vector3f up = level_from_own.transpose() * normal;
  return Ground{up, -normal.z() * best.z() - up.dot(sensor), true};
}

}  // namespace stillmap
