#include "stillmap/people/floor_plane.h"

#include "stillmap/optim/ground_finder.h"
#include "stillmap/people/body_place.h"

namespace stillmap::people {
namespace {

constexpr int kFloorSamplesAcross = 80;
constexpr float kFloorVoxelMetres = 0.08F;

std::vector<Eigen::Vector3f> CloudOf(const DepthImage& depth, const CameraUnit& camera_unit) {
  const int step = std::max(depth.width() / kFloorSamplesAcross, 1);
  std::vector<Eigen::Vector3f> points;
  for (int y = 0; y < depth.height(); y += step) {
    for (int x = 0; x < depth.width(); x += step) {
      if (const auto point = PointAt({x, y}, depth, camera_unit)) {
        points.emplace_back(point->cast<float>());
      }
    }
  }
  return points;
}

}  // namespace

std::optional<Ground> FloorPlane::Update(const DepthImage& depth, const DepthView& viewpoint) {
  // A table or a stair that fills the view is not the floor.
  constexpr float kMaxRiseMetres = 0.12F;
  const std::vector<Eigen::Vector3f> points = CloudOf(depth, *viewpoint.camera_unit);
  const auto find = [&](const Ground& expected) {
    return FindGround(points, Eigen::Vector3f::Zero(), expected, kFloorVoxelMetres);
  };
  std::optional<Ground> ground;
  if (in_map_) {
    Ground known = in_map_->In(viewpoint.map_from_camera.Inverse());
    ground = find(known);
    if (!ground || ground->origin_height < known.origin_height - kMaxRiseMetres) return known;
  }
  for (const float pitch : {0.F, 0.3F, 0.6F, -0.3F}) {
    if (!ground) ground = find({{0, -std::cos(pitch), -std::sin(pitch)}});
  }
  if (ground) in_map_ = ground->In(viewpoint.map_from_camera);
  return ground;
}

}  // namespace stillmap::people
