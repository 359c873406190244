#include "stillmap/lidar/scan_context.h"

#include <numbers>

#include "stillmap/lidar/scene_scale.h"
#include "stillmap/lidar/sweep_path.h"

namespace stillmap::lidar {
namespace {

constexpr int kBins = ScanContext::kRings * ScanContext::kSectors;
constexpr float kSectorRadians = 2 * std::numbers::pi_v<float> / ScanContext::kSectors;
constexpr float kRangeInMedians = 4;
constexpr float kLeastContextRange = 10;
// A scene this small may have a ceiling, which would hide all else.
constexpr float kMaxIndoorRange = 20;
constexpr float kDeviations = 2;
constexpr float kHuberMetres = 1;
constexpr float kSideShiftShare = 0.05F;
constexpr std::size_t kMaxDescribedPoints = 12'000;

// To a tenth of a degree, and several times faster than the library's.
float AzimuthOf(float x, float y) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const float slope =
      std::min(std::abs(x), std::abs(y)) / std::max({std::abs(x), std::abs(y), 1e-9F});
  float angle = slope * (kPi / 4 + (1 - slope) * (0.2447F + 0.0663F * slope));
  if (std::abs(y) > std::abs(x)) angle = kPi / 2 - angle;
  if (x < 0) angle = kPi - angle;
  return y < 0 ? 2 * kPi - angle : angle;
}

struct BinnedPoint {
  Eigen::Vector3f point;
  int bin;
};

// Weighted moments of each bin's points.
struct BinMoments {
  float weight = 0;
  Eigen::Vector3f sum = Eigen::Vector3f::Zero();
  float squared_heights = 0;
  float highest = 0;

  void Add(const Eigen::Vector3f& point, float own_weight) {
    weight += own_weight;
    sum += own_weight * point;
    squared_heights += own_weight * point.z() * point.z();
    highest = std::max(highest, point.z());
  }

  // The unbiased variance has one point fewer to divide by.
  float UpperHeight(float fewer) const {
    if (weight == 0) return 0;
    const float mean = sum.z() / weight;
    const float scatter = std::max(squared_heights - mean * sum.z(), 0.F);
    return std::max(mean + kDeviations * std::sqrt(weight > fewer ? scatter / (weight - fewer) : 0),
                    0.F);
  }
};

std::vector<float> HeightsOf(std::span<const BinnedPoint> points, DescriptorKind descriptor) {
  std::vector<BinMoments> plain(kBins);
  for (const auto& [point, bin] : points) plain[bin].Add(point, 1);
  std::vector<BinMoments> robust(descriptor == DescriptorKind::kGaussianHuber ? kBins : 0);
  if (!robust.empty()) {
    for (const auto& [point, bin] : points) {
      const float distance = (point - plain[bin].sum / plain[bin].weight).norm();
      robust[bin].Add(point, kHuberMetres / std::max(distance, kHuberMetres));
    }
  }
  std::vector<float> heights(kBins);
  for (int bin = 0; bin < kBins; ++bin) {
    heights[bin] = robust.empty() ? plain[bin].UpperHeight(1) : robust[bin].UpperHeight(0);
    if (descriptor == DescriptorKind::kScanContext) heights[bin] = plain[bin].highest;
  }
  return heights;
}

}  // namespace

ScanContext Describe(std::span<const Eigen::Vector3f> points, DescriptorKind descriptor,
                     float range_metres, const Eigen::Vector2f& centre) {
  const bool cuts_ceiling = range_metres <= kMaxIndoorRange;
  std::vector<BinnedPoint> binned;
  binned.reserve(points.size());
  for (const Eigen::Vector3f& point : points) {
    const Eigen::Vector2f offset = point.head<2>() - centre;
    const auto ring = static_cast<int>(offset.norm() * (ScanContext::kRings / range_metres));
    if (ring >= ScanContext::kRings || (cuts_ceiling && point.z() > kBelowCeilingMetres)) continue;
    const int sector = static_cast<int>(AzimuthOf(offset.x(), offset.y()) * (1 / kSectorRadians));
    binned.push_back(
        {point, std::min(sector, ScanContext::kSectors - 1) * ScanContext::kRings + ring});
  }
  ScanContext context{decltype(context.sectors)(HeightsOf(binned, descriptor).data()), {}, centre};
  context.ring_key = context.sectors.rowwise().mean();
  // A sector with nothing but ground has only noise for its heights.
  for (auto sector : context.sectors.colwise()) {
    sector *= sector.norm() > kAboveGroundMetres ? 1 / sector.norm() : 0;
  }
  return context;
}

std::vector<ScanContext> DescribeAround(std::span<const Eigen::Vector3f> points,
                                        DescriptorKind descriptor, float range_metres) {
  std::vector<ScanContext> contexts;
  for (const auto& [x, y] : {std::pair(0, 0), {0, 1}, {0, -1}, {1, 0}, {-1, 0}}) {
    contexts.push_back(Describe(points, descriptor, range_metres,
                                kSideShiftShare * range_metres * Eigen::Vector2f(x, y)));
  }
  return contexts;
}

std::array<float, 2> ContextRangesFor(float voxel_metres) {
  const float doublings = std::max(
      std::log2(kRangeInMedians * kVoxelsInMedianRange * voxel_metres / kLeastContextRange), 0.F);
  const float nearest = std::round(doublings);
  return {kLeastContextRange * std::exp2(nearest),
          kLeastContextRange * std::exp2(nearest + (doublings < nearest ? -1.F : 1.F))};
}

std::vector<Eigen::Vector3f> LevelPointsOf(const Submap& submap) {
  std::vector<Eigen::Vector3f> points = submap.StillPositions();
  if (const std::size_t count = points.size(); count > kMaxDescribedPoints) {
    for (std::size_t i = 0; i < kMaxDescribedPoints; ++i) {
      points[i] = points[i * count / kMaxDescribedPoints];
    }
    points.resize(kMaxDescribedPoints);
  }
  return Moved(points, submap.ground.LevelFromOwn());
}

Resemblance Compare(std::span<const ScanContext> query, const ScanContext& stored) {
  constexpr int kSectors = ScanContext::kSectors;
  const auto filled = [](const ScanContext& context) {
    return context.sectors.colwise().squaredNorm().sum();
  };
  Resemblance best;
  for (const ScanContext& own : query) {
    const Eigen::Matrix<float, kSectors, kSectors> cosines =
        own.sectors.transpose().lazyProduct(stored.sectors);
    // A sector that only one of the two has counts against them, by half.
    const float sectors = std::max((filled(own) + filled(stored)) / 2, 1.F);
    for (int shift = 0; shift < kSectors; ++shift) {
      const float similarity =
          (cosines.diagonal(shift).sum() + cosines.diagonal(shift - kSectors).sum()) / sectors;
      if (similarity <= best.similarity) continue;
      const Pose turn{RotationOf({0, 0, kSectorRadians * static_cast<float>(shift)})};
      best = {similarity, turn * Pose{.translation = {-own.centre.x(), -own.centre.y(), 0}}};
    }
  }
  return best;
}

std::vector<std::size_t> NearestByRingKey(std::span<const ScanContext> query,
                                          std::span<const ScanContext* const> stored,
                                          std::size_t count) {
  std::vector<std::pair<float, std::size_t>> distances;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    float least = std::numeric_limits<float>::max();
    for (const ScanContext& own : query) {
      least = std::min(least, (own.ring_key - stored[i]->ring_key).squaredNorm());
    }
    distances.emplace_back(least, i);
  }
  std::vector<std::size_t> nearest(std::min(count, distances.size()));
  std::ranges::partial_sort(distances, distances.begin() + std::ssize(nearest));
  for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = distances[i].second;
  return nearest;
}

}  // namespace stillmap::lidar
