#pragma once

#include <optional>
#include <vector>

#include "stillmap/imaging/occupancy_odds.h"
#include "stillmap/map/map.h"

namespace stillmap {

// A keyframe as a witness of surfaces and of free space.
class Scan {
 public:
  // Beyond this, depth is too coarse for a map.
  static constexpr float kMaxRangeMetres = 6;

  // A point of the world as the scan saw it.
  struct Spot {
    Eigen::Vector3f point;  // In the camera's frame, when its row was taken.
    int x;                  // The pixel of the RGB-D image.
    int y;
  };

  // The scan's world is `frame_from_world` times the keyframe's.
  Scan(const Grid& grid, const Keyframe& keyframe, const KeyframeView& view,
       const Pose& frame_from_world);

  const Grid& grid() const { return grid_; }  // The RGB-D image's.
  const RgbdImage& rgbd() const { return rgbd_; }
  float farthest() const { return farthest_; }
  int visit() const { return visit_; }
  Eigen::Vector3f origin() const { return world_from_camera_.translation.cast<float>(); }

  Eigen::Vector3f PointOf(int cell, float depth) const;
  bool MayShow(const Eigen::Vector3f& centre, float radius) const;
  std::optional<Spot> Look(const Eigen::Vector3f& point_in_world) const;
  // The pixel and its neighbours all lie further than the point by `margin`.
  bool SeesPast(const Spot& sight, float margin) const {
    return 0.001F * nearest_(sight.x, sight.y) > sight.point.z() + margin;
  }
  // No outline is near.
  bool IsSmoothAt(const Spot& sight) const;
  // No return there counts only within `range_metres`. Beyond that it is out of view.
  Sight LookAtVoxel(const Eigen::Vector3f& centre, float side, float range_metres) const;

 private:
  // When its row was taken. Nothing if it is out of range.
  std::optional<Eigen::Vector3d> InCamera(const Eigen::Vector3f& point_in_world) const;

  const Grid& grid_;
  int visit_;
  Shot shot_;
  Pose world_from_camera_;
  RgbdImage rgbd_;
  DepthImage millimetres_;
  DepthImage nearest_;   // Among each pixel and its neighbours.
  Camera small_camera_;  // Whose pixels those are.
  float farthest_ = 0;
  Eigen::Array2f half_view_;  // The largest ray, across and down.
};

// In the order in which they were made.
std::vector<Scan> ScansOf(const Map& map, MapId map_id, const Grid& grid,
                          const Pose& frame_from_world = {});

}  // namespace stillmap
