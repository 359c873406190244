#include "stillmap/dense/floor.h"

#include <Eigen/LU>
#include <map>
#include "stillmap/core/rig.h"
#include "stillmap/dense/floor_evidence.h"
#include "stillmap/optim/ground_finder.h"

namespace stillmap {
namespace {

// Cameras look down by up to about this much.
constexpr float kMinUpCosine = 0.55F;
constexpr float kLevelCosine = 0.985F;
constexpr float kLayerMetres = 0.06F;
constexpr float kMinFloorSquareMetres = 0.4F;
// Of the largest level surface, which may be a table.
constexpr float kMinFloorShare = 0.15F;
// A table has legs, and other things, below it.
constexpr float kBelowFloorMetres = 0.25F;
constexpr double kMaxShareBelowFloor = 0.1;
// A LiDAR finds ground that slopes by up to about this much.
constexpr float kMinGroundCosine = 0.8F;
// Over a longer way, the ground is no one plane.
constexpr std::size_t kSubmapsAsEvidence = 5;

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

// Where the top of the robot points, if the sensor is on one.
std::optional<Eigen::Vector3d> UpOfBase(const SceneClues& clues) {
  if (clues.world_from_base.empty()) return std::nullopt;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Pose& pose : clues.world_from_base) sum += pose.rotation.col(2);
  return sum.normalized();
}

// Whether the plane, which is in the world's frame, is the one that the robot began on.
bool CarriesBase(const Ground& plane, const SceneClues& clues) {
  return !clues.world_from_base.empty() &&
         std::abs(plane.HeightOf(clues.world_from_base.front().translation.cast<float>())) <
             Base::kMaxHeightMetres;
}

std::vector<Eigen::Vector3f> ViewpointsOf(const Map& map, std::span<const KeyframeId> keyframes) {
  std::vector<Eigen::Vector3f> places(keyframes.size());
  std::ranges::transform(keyframes, places.begin(), [&](KeyframeId id) -> Eigen::Vector3f {
    return map.graph.PoseOf(id).Inverse().translation.cast<float>();
  });
  return places;
}

bool IsFloorOfMesh(const Ground& plane, const SceneMesh& scene, const Map& map, MapId map_id,
                   const SceneClues& clues) {
  if (CarriesBase(plane, clues)) return true;
  std::vector<Eigen::Vector3f> points(scene.mesh.vertices.size());
  std::ranges::transform(scene.mesh.vertices, points.begin(), &ColouredPoint::position);
  const auto is_below = [&](const auto& point) {
    return plane.HeightOf(point) < -kBelowFloorMetres;
  };
  if (std::ranges::count_if(points, is_below) > kMaxShareBelowFloor * points.size()) return false;
  const std::vector<KeyframeId> keyframes = map.graph.KeyframesOf(map_id);
  if (const Eigen::Vector3d gravity = GravityOf(map, keyframes); gravity.norm() > 0) {
    return -gravity.normalized().cast<float>().dot(plane.up) > kLevelCosine;
  }
  return HasNoBetterFloor(plane, points, ViewpointsOf(map, keyframes), 1.5F * scene.spacing_metres);
}

bool IsFloorOfSubmaps(const Map& map, const SubmapGrounds& grounds, const SceneClues& clues) {
  auto entry = std::ranges::find_if(grounds, [](const auto& one) { return one.second.was_seen; });
  if (entry == grounds.end()) return false;
  const Ground plane = entry->second.In(map.graph.PoseOf(entry->first).Inverse());
  if (clues.up || CarriesBase(plane, clues)) return true;
  const float voxel = map.submaps.at(entry->first)->voxel_metres;
  std::vector<KeyframeId> keyframes;
  std::vector<Eigen::Vector3f> points;
  for (; entry != grounds.end() && keyframes.size() < kSubmapsAsEvidence; ++entry) {
    keyframes.push_back(entry->first);
    const Pose world_from_submap = map.graph.PoseOf(entry->first).Inverse();
    for (const Eigen::Vector3f& point : map.submaps.at(entry->first)->StillPositions()) {
      points.emplace_back((world_from_submap * point.cast<double>()).cast<float>());
    }
  }
  return HasNoBetterFloor(plane, points, ViewpointsOf(map, keyframes), voxel / 3);
}

SubmapGrounds StoredGrounds(const Map& map, MapId map_id) {
  SubmapGrounds grounds;
  for (const KeyframeId id : map.graph.KeyframesOf(map_id)) {
    grounds[id] = map.submaps.at(id)->ground;
  }
  return grounds;
}

}  // namespace

Floor Floor::AlignedWith(const Pose& frame_from_world) const {
  const Pose floor_from_frame = floor_from_world * frame_from_world.Inverse();
  const Eigen::Vector3d& place = floor_from_frame.translation;
  const double yaw = std::atan2(floor_from_frame.rotation(1, 0), floor_from_frame.rotation(0, 0));
  const Pose floor_from_aligned{RotationOf({0, 0, yaw}), {place.x(), place.y(), 0}};
  return {floor_from_aligned.Inverse() * floor_from_world, was_seen};
}

SubmapGrounds FindGrounds(const Map& map, MapId map_id, const SceneClues& clues) {
  SubmapGrounds grounds = StoredGrounds(map, map_id);
  // Without an IMU, the tracker has taken the LiDAR to be upright.
  if (const std::optional<Eigen::Vector3d> up = clues.up ? clues.up : UpOfBase(clues)) {
    for (auto& [id, ground] : grounds) {
      const Ground level{(map.graph.PoseOf(id).rotation * *up).cast<float>()};
      if (ground.up.dot(level.up) > kMinGroundCosine) continue;
      const Submap& submap = *map.submaps.at(id);
      ground =
          FindGround(submap.StillPositions(), Eigen::Vector3f::Zero(), level, submap.voxel_metres)
              .value_or(level);
    }
  }
  if (!IsFloorOfSubmaps(map, grounds, clues)) {
    for (auto& [id, ground] : grounds) ground = {ground.up};
  }
  return grounds;
}

Floor FloorOfSubmaps(const Map& map, const SubmapGrounds& grounds) {
  auto witness = std::ranges::find_if(grounds, [](const auto& one) { return one.second.was_seen; });
  if (witness == grounds.end()) witness = grounds.begin();
  const Pose first_from_world = map.graph.PoseOf(grounds.begin()->first);
  const Ground ground =
      witness->second.In(first_from_world * map.graph.PoseOf(witness->first).Inverse());
  return {ground.LevelFromOwn() * first_from_world, ground.was_seen};
}

Pose LevelFromWorld(const Map& map, MapId map_id) {
  const std::vector<KeyframeId> keyframes = map.graph.KeyframesOf(map_id);
  if (keyframes.empty()) return LevelFrame({0, -1, 0}, {}, 0);
  if (map.submaps.contains(keyframes[0])) {
    return FloorOfSubmaps(map, StoredGrounds(map, map_id)).floor_from_world;
  }
  Eigen::Vector3d up(0, -1e-6, 0);
  for (const KeyframeId id : keyframes) up -= map.graph.PoseOf(id).rotation.row(1);
  if (const Eigen::Vector3d gravity = GravityOf(map, keyframes); gravity.norm() > 0) up = -gravity;
  return LevelFrame(up.normalized(), map.graph.PoseOf(keyframes.front()).Inverse(), 0);
}

Floor FindFloor(const SceneMesh& scene, const Map& map, MapId map_id, const SceneClues& clues) {
  const std::vector<KeyframeId> keyframes = map.graph.KeyframesOf(map_id);
  const Pose first = map.graph.PoseOf(keyframes.front()).Inverse();
  Pose rough = LevelFromWorld(map, map_id);
  if (const auto up = UpOfBase(clues); up && GravityOf(map, keyframes).isZero()) {
    rough = LevelFrame(*up, first, 0);
  }
  if (scene.normals.empty()) return {rough};
  const Eigen::Vector3f roughly_up = rough.rotation.row(2).cast<float>();
  const auto height_of = [&](const ColouredPoint& point) { return point.position.dot(roughly_up); };
  const float lowest = height_of(*std::ranges::min_element(scene.mesh.vertices, {}, height_of));
  Floor unseen{LevelFrame(rough.rotation.row(2), first, lowest)};

  const Eigen::Vector3d up = FindLevelAxis(scene.normals, roughly_up).cast<double>().normalized();
  const std::optional<float> height = FindFloorHeight(scene, LevelFrame(up, first, 0));
  if (!height) return unseen;
  Pose pose = LevelFrame(up, first, *height);
  for (const double reach : {0.12, 0.08, 0.04}) {
    const Eigen::Vector3d slope = FitSlope(scene, pose, reach);
    const Eigen::Vector3d normal =
        pose.rotation.transpose() * Eigen::Vector3d(-slope.x(), -slope.y(), 1).normalized();
    pose = LevelFrame(normal, first, normal.dot(pose.Inverse() * Eigen::Vector3d(0, 0, slope.z())));
  }
  if (!IsFloorOfMesh(Ground().In(pose.Inverse()), scene, map, map_id, clues)) return unseen;
  return {pose, true};
}

}  // namespace stillmap
