#include "stillmap/people/body_place.h"

#include "stillmap/core/quantile.h"

namespace stillmap::people {
namespace {

constexpr int kSamplesAcross = 12;
constexpr int kSamplesDown = 16;
constexpr std::size_t kMinSamples = 20;
constexpr double kBodyMetres = 0.5;
constexpr double kSkinToMiddleMetres = 0.1;

// Of the trunk, since legs swing and are the first to be hidden.
std::vector<Eigen::Vector3d> TrunkPoints(const Detection& person, const Detections& hiders,
                                         const DepthImage& depth, const CameraUnit& camera_unit) {
  const float width = person.mask.empty() ? 0.5F : 1;
  std::vector<Eigen::Vector3d> points;
  for (int row = 0; row < kSamplesDown; ++row) {
    for (int column = 0; column < kSamplesAcross; ++column) {
      const Eigen::Array2f share(0.5F + width * ((column + 0.5F) / kSamplesAcross - 0.5F),
                                 0.15F + 0.45F * row / kSamplesDown);
      const Eigen::Vector2i at =
          (person.box.min().array() + share * person.box.sizes().array()).cast<int>();
      const auto covers = [&](const Detection& one) { return one.Covers(at.x(), at.y()); };
      if (!covers(person) || std::ranges::any_of(hiders, covers)) continue;
      if (const auto point = PointAt(at.cast<float>(), depth, camera_unit)) {
        points.push_back(*point);
      }
    }
  }
  return points;
}

}  // namespace

std::optional<Eigen::Vector3d> PointAt(const Eigen::Vector2f& pixel, const DepthImage& depth,
                                       const CameraUnit& camera_unit) {
  const Eigen::Vector2i at = pixel.cast<int>();
  if (!depth.Contains(at.x(), at.y()) || !IsMeasured(depth(at.x(), at.y()))) return std::nullopt;
  return depth(at.x(), at.y()) / camera_unit.depth_units_per_metre *
         camera_unit.camera.RayOf(at.cast<double>()).homogeneous();
}

std::optional<Eigen::Vector3d> PlaceOf(const Detection& person, const Detections& people,
                                       const DepthImage& depth, const CameraUnit& camera_unit) {
  // Where boxes meet, the taller is taken to be the nearer.
  Detections hiders;
  for (const Detection& other : people) {
    if (other.mask.empty() && other.box.sizes().y() > person.box.sizes().y()) {
      hiders.push_back(other);
    }
  }
  std::vector<Eigen::Vector3d> points = TrunkPoints(person, hiders, depth, camera_unit);
  if (points.size() < kMinSamples) return std::nullopt;
  std::vector<double> depths(points.size());
  std::ranges::transform(points, depths.begin(), [](const auto& point) { return point.z(); });
  const double median = Median(std::move(depths));
  std::erase_if(points,
                [&](const auto& point) { return std::abs(point.z() - median) > kBodyMetres; });
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& point : points) sum += point;
  return sum / points.size() + kSkinToMiddleMetres * sum.normalized();
}

}  // namespace stillmap::people
