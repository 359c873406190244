#include "stillmap/scene/floor.h"

#include <Eigen/LU>
#include <map>

namespace stillmap {
namespace {

// Cameras look down by up to about this much.
constexpr float kMinUpCosine = 0.55F;
constexpr float kLevelCosine = 0.985F;
constexpr float kLayerMetres = 0.06F;
constexpr float kMinFloorSquareMetres = 0.4F;
// Of the largest level surface, which may be a table.
constexpr float kMinFloorShare = 0.15F;

Pose LevelFrame(const Eigen::Vector3d& up, const Pose& world_from_first, double floor_height) {
  Eigen::Vector3d left = up.cross(world_from_first.rotation.col(2));
  if (left.norm() < 0.1) left = up.cross(world_from_first.rotation.col(0)).cross(up);
  left.normalize();
  Pose pose;
  pose.rotation << left.cross(up).transpose(), left.transpose(), up.transpose();
  pose.translation = -(pose.rotation * world_from_first.translation);
  pose.translation.z() = -floor_height;
  return pose;
}

// Floor, ceiling and tables all share one axis.
Eigen::Vector3f FindLevelAxis(const std::vector<Eigen::Vector3f>& normals,
                              const Eigen::Vector3f& roughly) {
  std::vector<Eigen::Vector3f> sample;
  for (std::size_t i = 0; i < normals.size(); i += normals.size() / 5000 + 1) {
    const float along = normals[i].dot(roughly);
    if (std::abs(along) > kMinUpCosine) {
      sample.emplace_back(std::copysign(1.0F, along) * normals[i]);
    }
  }
  Eigen::Vector3f best = roughly;
  float best_score = 0;
  for (std::size_t i = 0; i < sample.size(); i += sample.size() / 200 + 1) {
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    for (const Eigen::Vector3f& other : sample) {
      if (other.dot(sample[i]) > kLevelCosine) sum += other;
    }
    // A wall that the camera looks down at can be larger, but lies further from its up.
    const float score = sum.norm() * (sample[i].dot(roughly) - kMinUpCosine);
    if (score > best_score) {
      best_score = score;
      best = sum.normalized();
    }
  }
  return best;
}

std::optional<float> FindFloorHeight(const SceneMesh& scene, const Pose& level_from_world) {
  const Eigen::Vector3f up = level_from_world.rotation.row(2).cast<float>();
  std::map<int, float> areas;
  float largest = 0;
  for (std::size_t i = 0; i < scene.normals.size(); ++i) {
    if (scene.normals[i].dot(up) < kLevelCosine) continue;
    float& area = areas[std::lrint(scene.mesh.vertices[i].position.dot(up) / kLayerMetres)];
    largest = std::max(largest, area += scene.spacing_metres * scene.spacing_metres);
  }
  for (const auto& [layer, area] : areas) {
    if (area > std::max(kMinFloorSquareMetres, kMinFloorShare * largest)) {
      return layer * kLayerMetres;
    }
  }
  return std::nullopt;
}

// Height as a linear function of place, for the level vertices near the frame's floor.
Eigen::Vector3d FitSlope(const SceneMesh& scene, const Pose& floor_from_world, double reach) {
  Eigen::Matrix3d moments = Eigen::Matrix3d::Identity();
  Eigen::Vector3d products = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < scene.normals.size(); ++i) {
    const Eigen::Vector3d point = floor_from_world * scene.mesh.vertices[i].position.cast<double>();
    const double levelness = floor_from_world.rotation.row(2).dot(scene.normals[i].cast<double>());
    if (std::abs(point.z()) > reach || levelness < kLevelCosine) continue;
    const Eigen::Vector3d place(point.x(), point.y(), 1);
    moments += place.lazyProduct(place.transpose());
    products += place * point.z();
  }
  return moments.inverse() * products;
}

}  // namespace

Floor Floor::AlignedWith(const Pose& frame_from_world) const {
  const Pose floor_from_frame = floor_from_world * frame_from_world.Inverse();
  const Eigen::Vector3d& place = floor_from_frame.translation;
  const double yaw = std::atan2(floor_from_frame.rotation(1, 0), floor_from_frame.rotation(0, 0));
  const Pose floor_from_aligned{RotationOf({0, 0, yaw}), {place.x(), place.y(), 0}};
  return {floor_from_aligned.Inverse() * floor_from_world, was_seen};
}

Floor FloorOfSubmaps(const Map& map, IslandId island) {
  const std::vector<KeyframeId> ids = map.KeyframesOf(island);
  const auto seen = std::ranges::find_if(
      ids, [&](KeyframeId id) { return map.keyframe(id).submap->ground.was_seen; });
  const KeyframeId witness = seen == ids.end() ? ids.front() : *seen;
  const Pose first_from_world = map.PoseOf(ids.front());
  const Ground ground =
      map.keyframe(witness).submap->ground.In(first_from_world * map.PoseOf(witness).Inverse());
  return {ground.LevelFromOwn() * first_from_world, ground.was_seen};
}

Pose LevelFromWorld(const Map& map, IslandId island) {
  const std::vector<KeyframeId> keyframes = map.KeyframesOf(island);
  if (keyframes.empty()) return LevelFrame({0, -1, 0}, {}, 0);
  if (map.keyframe(keyframes[0]).submap) return FloorOfSubmaps(map, island).floor_from_world;
  Eigen::Vector3d up(0, -1e-6, 0);
  for (const KeyframeId id : keyframes) up -= map.PoseOf(id).rotation.row(1);
  if (const Eigen::Vector3d gravity = GravityOf(map, keyframes); gravity.norm() > 0) up = -gravity;
  return LevelFrame(up.normalized(), map.PoseOf(keyframes.front()).Inverse(), 0);
}

Floor FindFloor(const SceneMesh& scene, const Map& map, IslandId island) {
  const Pose rough = LevelFromWorld(map, island);
  if (scene.normals.empty()) return {rough};
  const Pose first = map.PoseOf(map.KeyframesOf(island).front()).Inverse();
  const Eigen::Vector3f roughly_up = rough.rotation.row(2).cast<float>();
  const Eigen::Vector3d up = FindLevelAxis(scene.normals, roughly_up).cast<double>().normalized();
  const std::optional<float> height = FindFloorHeight(scene, LevelFrame(up, first, 0));
  if (!height) {
    const auto height_of = [&](const ColouredPoint& point) {
      return point.position.dot(roughly_up);
    };
    const float lowest = height_of(*std::ranges::min_element(scene.mesh.vertices, {}, height_of));
    return {LevelFrame(rough.rotation.row(2), first, lowest)};
  }
  Pose pose = LevelFrame(up, first, *height);
  for (const double reach : {0.12, 0.08, 0.04}) {
    const Eigen::Vector3d slope = FitSlope(scene, pose, reach);
    const Eigen::Vector3d normal =
        pose.rotation.transpose() * Eigen::Vector3d(-slope.x(), -slope.y(), 1).normalized();
    pose = LevelFrame(normal, first, normal.dot(pose.Inverse() * Eigen::Vector3d(0, 0, slope.z())));
  }
  return {pose, true};
}

}  // namespace stillmap
