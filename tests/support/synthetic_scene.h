#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "stillmap/core/frame.h"
#include "stillmap/core/pose.h"
#include "stillmap/imaging/view.h"

// A ray-cast room of textured boxes with exact poses. The world's axes are those of a level camera:
// x right, y down, z forward.
namespace stillmap::test {

struct Box {
  Eigen::Vector3d size;
  std::function<Eigen::Vector3d(double seconds)> centre;
  bool moves = false;
  double contrast = 1;
  double fineness = 1;
  int pattern = 0;  // If not 0, boxes with the same number look the same in any scene.
};

Box StillBox(const Eigen::Vector3d& size, const Eigen::Vector3d& centre);
// Someone who stands at `start` until `leave_seconds`, and then walks off sideways.
Box Walker(const Eigen::Vector3d& start, double leave_seconds, double metres_per_second);

struct Scene {
  CameraUnit sensor;
  std::vector<Box> boxes;
  std::function<Pose(double seconds)> world_from_camera;
  double readout_seconds = 0;
  double depth_delay_seconds = 0;
  int seed = 1;
  double imu_clock_offset_seconds = 0;
  std::optional<Pose> camera_from_imu{};

  Rig rig() const;
  Pose CameraFromCamera(double to_seconds, double from_seconds) const {
    return world_from_camera(to_seconds).Inverse() * world_from_camera(from_seconds);
  }
};

// A furnished room 6 m wide, whose far wall is 4 m from a swaying 320x240 camera.
Scene MakeRoom(int seed = 1);

// With other sensors around the same camera.
Scene WithRig(Scene scene, CameraKind cameras, bool imu);

double TrueDepth(const Scene& scene, double seconds, const Eigen::Vector2d& ray);

// `moving`, if given, is set to 1 where a box that `moves` is seen.
Frame Render(const Scene& scene, double seconds, GreyImage* moving = nullptr);

// For each pixel, the index of the box that it shows.
GreyImage RenderBoxIndices(const Scene& scene, double seconds);

// Looks from `position` along z, turned to the right by `yaw` and down by `pitch`.
Pose LookFrom(const Eigen::Vector3d& position, double yaw, double pitch = 0);

// What a camera known to be at rest makes of a frame.
View ViewOf(const Scene& scene, const Grid& grid, const Frame& frame);

// A smooth random pattern from about -1 to 1, with features one unit in size.
double Noise(double x, double y, int seed);

}  // namespace stillmap::test
