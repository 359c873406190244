#pragma once

#include <deque>
#include <functional>

#include "stillmap/map/tied_pose.h"
#include "stillmap/robot/space/voxel_map.h"

namespace stillmap::robot {

// A voxel map that follows the corrections of SLAM. It keeps its thumbnails, and when their poses
// have changed it draws a new map from them, a few with each step, while the old one serves.
class OccupancyMapper {
 public:
  // Gives map_from_camera, as SLAM now has it.
  using Placer = std::function<Pose(const TiedPose&)>;

  OccupancyMapper(const Description& robot, Placer place);

  const Thumbnailer& thumbnailer() const { return thumbnailer_; }
  const VoxelMap& map() const { return map_; }
  // No correction is waiting to be drawn.
  bool IsCurrent() const { return !draft_ && !is_stale_; }

  void Add(DepthThumbnail thumbnail, const TiedPose& pose);
  // Whatever was seen at this point has proved to be a mover.
  void Disown(const Vector3d& point);
  void Step();
  void Redraw();
  // For a map of what stays still, which the robot no longer drives by.
  void ForgetPassersBy();

 private:
  struct Entry {
    DepthThumbnail thumbnail;
    TiedPose pose;
    Pose drawn_at;
  };

  bool HasMoved() const;
  void DrawMore(std::size_t count);
  void Thin();

  Body body_;
  Thumbnailer thumbnailer_;
  Placer place_;
  std::deque<Entry> entries_;
  VoxelMap map_;
  std::optional<VoxelMap> draft_;
  std::size_t drafted_ = 0;
  bool is_stale_ = false;
};

}  // namespace stillmap::robot
