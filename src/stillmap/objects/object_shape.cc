#include "stillmap/objects/object_shape.h"

#include <Eigen/Eigenvalues>

namespace stillmap {
namespace {

constexpr std::size_t kMaxViews = 10;
constexpr float kMinRadiusMetres = 0.1F;
constexpr float kStrayShare = 0.04F;

Eigen::Affine3f WorldFromKeyframe(const Map& map, KeyframeId id) {
  const KeyframeGraph::Whereabouts place = map.graph.Locate(id);
  return AffineOf(place.camera_from_world.Inverse()).scale(static_cast<float>(place.growth));
}

// The ends of the places, without the few of least weight that lie outermost.
std::pair<float, float> ExtentOf(std::vector<std::pair<float, float>> places_and_weights) {
  std::ranges::sort(places_and_weights);
  float total = 0;
  for (const auto& [place, weight] : places_and_weights) total += weight;
  const auto end_from = [&](auto entry) {
    for (float passed = entry->second; passed < kStrayShare * total; passed += entry->second) {
      ++entry;
    }
    return entry->first;
  };
  return {end_from(places_and_weights.begin()), end_from(places_and_weights.rbegin())};
}

// Along the principal axes. A centroid would lean towards the side that was seen most. What only
// one of many views has is probably something beside the object.
void FitBox(std::span<const SurfacePatch> views, ObjectShape& shape) {
  std::vector<std::pair<Eigen::Vector3f, float>> points;
  Eigen::Vector3f mean = Eigen::Vector3f::Zero();
  float total = 0;
  for (const SurfacePatch& view : views) {
    const float sharpness = view.spacing / std::hypot(view.range_sigma, shape.surface.spacing);
    for (const Eigen::Vector3f& point : view.points) {
      const float weight = points.emplace_back(point, sharpness * sharpness).second;
      total += weight;
      mean += weight / total * (point - mean);
    }
  }
  Eigen::Matrix3f spread = Eigen::Matrix3f::Zero();
  for (const auto& [point, weight] : points) {
    spread += weight * (point - mean) * (point - mean).transpose();
  }
  const Eigen::Matrix3f axes =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f>().computeDirect(spread).eigenvectors();
  shape.centre = mean;
  Eigen::Vector3f sides;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<std::pair<float, float>> places;
    places.reserve(points.size());
    for (const auto& [point, weight] : points) {
      places.emplace_back(axes.col(axis).dot(point - mean), weight);
    }
    const auto [low, high] = ExtentOf(std::move(places));
    shape.centre += axes.col(axis) * (low + high) / 2;
    sides[axis] = high - low + shape.surface.spacing / 2;
  }
  shape.radius = std::max((sides.sum() - sides.minCoeff()) / 4, kMinRadiusMetres);
}

std::vector<SurfacePatch> PatchesOf(const Map& map, const MapObject& object) {
  std::vector<SurfacePatch> patches;
  patches.reserve(object.views.size());
  for (const ObjectView& view : object.views) patches.push_back(PatchOf(map, view));
  return patches;
}

// A view is as good as it shows much, sharply.
float WorthOf(const SurfacePatch& patch) {
  return patch.Bounds().diagonal().norm() / (patch.range_sigma + patch.spacing / 2);
}

}  // namespace

SurfacePatch PatchOf(const Map& map, const ObjectView& view) {
  return SurfacePatch{view.points, view.spacing, view.range_sigma, view.viewpoint}.Moved(
      WorldFromKeyframe(map, view.keyframe));
}

ObjectView TieTo(const Map& map, KeyframeId keyframe, const SurfacePatch& in_world) {
  SurfacePatch tied = in_world.Moved(WorldFromKeyframe(map, keyframe).inverse());
  return {keyframe, tied.viewpoint, std::move(tied.points), tied.spacing, tied.range_sigma};
}

ObjectShape ShapeOf(const Map& map, const MapObject& object) {
  std::vector<SurfacePatch> patches = PatchesOf(map, object);
  const float least_sigma = std::ranges::min(patches, {}, &SurfacePatch::range_sigma).range_sigma;
  SurfacePatch surface{{}, 0, least_sigma, std::ranges::max(patches, {}, WorthOf).viewpoint};
  // Noise that is large beside the thing itself would only blur what better views have shown.
  std::erase_if(patches, [&](const SurfacePatch& patch) {
    return patch.range_sigma > std::max(2 * least_sigma, patch.spacing);
  });
  for (const SurfacePatch& patch : patches) {
    surface.points.insert(surface.points.end(), patch.points.begin(), patch.points.end());
    surface.spacing = std::max(surface.spacing, patch.spacing);
  }
  surface.points = Thinned(surface.points, surface.spacing);
  ObjectShape shape{
      map.graph.Locate(object.views[0].keyframe).map_id, std::move(surface), {0, 0, 0}};
  FitBox(patches, shape);
  return shape;
}

void DropRedundantViews(const Map& map, MapObject& object) {
  while (object.views.size() > kMaxViews) {
    const std::vector<SurfacePatch> patches = PatchesOf(map, object);
    std::vector<Eigen::AlignedBox3f> bounds(patches.size());
    std::ranges::transform(patches, bounds.begin(), &SurfacePatch::Bounds);
    const float size =
        std::ranges::max(bounds, {}, [](const auto& box) { return box.diagonal().norm(); })
            .diagonal()
            .norm() +
        kMinRadiusMetres;
    std::size_t redundant = 0;
    float least = std::numeric_limits<float>::max();
    for (std::size_t a = 0; a < patches.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const auto sight = [&](std::size_t i) {
          return (bounds[i].center() - patches[i].viewpoint).normalized();
        };
        const float difference = (sight(a) - sight(b)).norm() +
                                 2 * (bounds[a].center() - bounds[b].center()).norm() / size;
        if (difference >= least) continue;
        least = difference;
        redundant = WorthOf(patches[a]) < WorthOf(patches[b]) ? a : b;
      }
    }
    object.views.erase(object.views.begin() + static_cast<std::ptrdiff_t>(redundant));
  }
}

}  // namespace stillmap
