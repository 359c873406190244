#include "stillmap/lidar/still_cloud.h"

#include "stillmap/backend/path_lengths.h"
#include "stillmap/core/quantile.h"
#include "stillmap/lidar/centroids.h"
#include "stillmap/lidar/local_mapper.h"
#include "stillmap/lidar/scene_scale.h"
#include "stillmap/lidar/thin_tops.h"

namespace stillmap::lidar {
namespace {

constexpr double kCrossReachSubmaps = kMaxRangeVoxels / kSubmapSpacingVoxels;
constexpr std::size_t kMaxCrossWitnesses = 24;
// Over a longer way, drift may be what parts two passes.
constexpr double kMaxCrossWaySubmaps = 30;

// A scan judges well only what is near it, so witnesses should stand all over a submap.
std::vector<KeyframeId> SpreadOut(const Map& map, std::span<const KeyframeId> keyframes,
                                  double metres) {
  std::vector<KeyframeId> chosen;
  std::vector<Eigen::Vector3d> places;
  for (const KeyframeId id : keyframes) {
    const Eigen::Vector3d place = map.graph.PoseOf(id).Inverse().translation;
    const auto is_near = [&](const Eigen::Vector3d& other) {
      return (other - place).norm() < metres;
    };
    if (std::ranges::any_of(places, is_near)) continue;
    places.push_back(place);
    chosen.push_back(id);
    if (chosen.size() == kMaxCrossWitnesses) break;
  }
  return chosen;
}

Rgb ColourOf(float brightness, float height) {
  constexpr float kTintedMetres = 3;
  const Eigen::Array3f low(120, 150, 190);
  const Eigen::Array3f high(255, 215, 140);
  const Eigen::Array3f tint = low + std::clamp(height / kTintedMetres, 0.F, 1.F) * (high - low);
  const Eigen::Array3f colour = tint * (0.45F + 0.55F * std::sqrt(std::min(brightness, 1.F)));
  return {static_cast<std::uint8_t>(colour[0]), static_cast<std::uint8_t>(colour[1]),
          static_cast<std::uint8_t>(colour[2])};
}

}  // namespace

void CrossCheckPasses(Map& map) {
  if (map.graph.keyframes().empty()) return;
  const int visit = map.graph.keyframe(map.graph.newest_keyframe()).visit;
  const PathLengths ways(map);
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    const double spacing = kSubmapSpacingVoxels * map.submaps.at(id)->voxel_metres;
    std::vector<KeyframeId> others;
    for (const auto& [other, way] : ways.From(id, kMaxCrossWaySubmaps * spacing)) {
      const bool has_voted =
          keyframe.visit == visit && other >= id && other - id <= LocalMapper::kWindowSubmaps;
      if (map.graph.keyframe(other).visit == visit && !has_voted) others.push_back(other);
    }
    others =
        SpreadOut(map, NearestKeyframes(map, id, others, kCrossReachSubmaps * spacing, SIZE_MAX),
                  0.8 * spacing);
    if (others.empty()) continue;
    Submap submap = *map.submaps.at(id);
    // Votes go to the first points.
    std::ranges::stable_partition(submap.points, &SubmapPoint::IsStill);
    const std::vector<Eigen::Vector3f> positions = submap.StillPositions();
    for (const KeyframeId other : others) {
      Vote(map.submaps.at(other)->ranges, map.graph.PoseOf(other) * map.graph.PoseOf(id).Inverse(),
           positions, submap);
    }
    DropMovers(submap);
    map.SetSubmap(id, std::move(submap));
  }
}

std::vector<ColouredPoint> MergeSubmaps(const Map& map, MapId map_id) {
  const std::vector<KeyframeId> ids = map.graph.KeyframesOf(map_id);
  if (ids.empty()) return {};
  std::vector<float> voxels;
  voxels.reserve(ids.size());
  for (const KeyframeId id : ids) voxels.push_back(map.submaps.at(id)->voxel_metres);
  const float per_metre = 2 / Median(std::move(voxels));
  Centroids<std::uint64_t> centroids;
  for (const KeyframeId id : ids) {
    const Submap& submap = *map.submaps.at(id);
    const Pose world_from_submap = map.graph.PoseOf(id).Inverse();
    for (const SubmapPoint& point : submap.points) {
      if (!point.IsStill()) continue;
      const Eigen::Vector3f own = submap.PositionOf(point);
      const Eigen::Vector3f place = (world_from_submap * own.cast<double>()).cast<float>();
      centroids.Add(KeyOf<std::uint64_t>(VoxelOf(per_metre * place)), place, point.intensity,
                    submap.ground.HeightOf(own));
    }
  }
  std::vector<ColouredPoint> points;
  points.reserve(centroids.sums().size());
  for (const auto& sum : centroids.sums()) {
    points.push_back(
        {sum.Mean(), ColourOf(sum.intensity / sum.count / UINT8_MAX, sum.extra / sum.count)});
  }
  return points;
}

}  // namespace stillmap::lidar
