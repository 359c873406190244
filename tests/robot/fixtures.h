#pragma once

#include "stillmap/robot/situation.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::robot::test {

using stillmap::test::Random;
using Boxes = std::vector<Eigen::AlignedBox3d>;

inline Eigen::AlignedBox3d Block(double x0, double y0, double x1, double y1, double top = 2.5,
                                 double bottom = 0) {
  return {Vector3d(x0, y0, bottom), Vector3d(x1, y1, top)};
}

// From (-1.5, -1.5) to (4.5, 1.5), with a door of 1.1 m in a partition at x = 1.5.
inline Boxes TwoRooms() {
  return {Block(-1.7, -1.7, 4.7, -1.5), Block(-1.7, 1.5, 4.7, 1.7),   Block(-1.7, -1.7, -1.5, 1.7),
          Block(4.5, -1.7, 4.7, 1.7),   Block(1.5, -1.5, 1.6, 0.1),   Block(1.5, 1.2, 1.6, 1.5),
          Block(-2, -2, 5, 2, 0, -0.2), Block(-2, -2, 5, 2, 2.7, 2.5)};
}

inline Description ToyRobot(Platform platform = Platform::kOmni) {
  const Pose pitch{RotationOf({0, 0.2, 0}), {0, 0, platform == Platform::kDrone ? 0 : 0.75}};
  return {.body = {platform},
          .camera_unit = {Camera({40, 40, 27.5, 17.5}, 56, 36), 1000},
          .camera = {"camera", pitch * Pose{UprightFromOptical()}},
          .odometry = "wheels",
          .scanner = Extrinsics{"scanner", {}}};
}

// In lengths of the direction. Infinite if the ray meets nothing.
inline double Trace(const Boxes& boxes, const Vector3d& from, const Vector3d& direction) {
  double nearest = INFINITY;
  const Eigen::Array3d inverse = direction.array().inverse();
  for (const Eigen::AlignedBox3d& box : boxes) {
    const Eigen::Array3d low = (box.min() - from).array() * inverse;
    const Eigen::Array3d high = (box.max() - from).array() * inverse;
    const double enter = low.min(high).maxCoeff();
    if (enter > 0 && enter <= low.max(high).minCoeff()) nearest = std::min(nearest, enter);
  }
  return nearest;
}

inline Pose CameraAt(const Description& robot, const BaseState& state) {
  return state.FrameFromHead(robot.pan_axis) * robot.camera.carrier_from_sensor;
}

inline DepthThumbnail ThumbnailOf(const Boxes& boxes, const Description& robot,
                                  const BaseState& state) {
  const Camera& camera = robot.camera_unit.camera;
  const Pose pose = CameraAt(robot, state);
  DepthImage depth(camera.width(), camera.height());
  for (int y = 0; y < depth.height(); ++y) {
    for (int x = 0; x < depth.width(); ++x) {
      const Vector3d ray = camera.RayOf({x, y}).homogeneous();
      const double metres = Trace(boxes, pose.translation, pose.rotation * ray);
      depth(x, y) = metres <= 4 ? std::lround(1000 * metres) : 0;
    }
  }
  DepthThumbnail thumbnail = Thumbnailer(robot.camera_unit).Take(depth, {});
  thumbnail.base = pose.Inverse() * state.position;
  return thumbnail;
}

// A robot among boxes that is given its true pose, and whose motors lag.
struct Toy {
  Description robot;
  Boxes boxes = TwoRooms();
  Boxes glass{};  // It stops the robot, but is not seen.
  BaseState state{};
  Time time{};
  VoxelMap map{robot.body};
  double least_gap = INFINITY;

  void TopView() {
    map.Add(Thumbnailer(robot.camera_unit), ThumbnailOf(boxes, robot, state),
            CameraAt(robot, state));
  }
  void LookRoundFrom(const Vector3d& place) {
    const BaseState kept = state;
    for (int i = 0; i < 12; ++i) {
      state = {place, i * kFullTurn / 12};
      TopView();
    }
    state = kept;
  }
  Situation Now() const { return {map, time, state}; }
  std::vector<Vector3d> Scan() const {
    const Vector3d origin = state.position + 0.25 * Vector3d::UnitZ();
    std::vector<Vector3d> returns;
    for (int beam = 0; beam < 360; ++beam) {
      const Vector3d ray(std::cos(beam * kFullTurn / 360), std::sin(beam * kFullTurn / 360), 0);
      if (const double range = Trace(boxes, origin, ray); range < 12) {
        returns.emplace_back(origin + range * ray);
      }
    }
    return returns;
  }

  double GapTo(const Boxes& solids, Vector3d point) const {
    if (!robot.body.Flies()) point.z() = 0.4;
    double gap = INFINITY;
    for (const auto& box : solids) {
      gap = std::min(gap, box.exteriorDistance(point) - robot.body.radius);
    }
    return gap;
  }

  void Drive(const Rates& command) {
    time += kControlPeriod;
    state.rates += 0.55 * (command - state.rates);
    const Vector3d next = state.FrameFromBase() * Vector3d(0.1 * state.rates.head<3>());
    if (GapTo(glass, next) > 0) state.position = next;
    state.yaw += 0.1 * state.rates[kTurn];
    state.pan += 0.1 * state.rates[kPanning];
    least_gap = std::min(least_gap, GapTo(boxes, state.position));
  }
};

// Free, with an obstacle in about `share` of its cells.
inline OddsField Scattered(const Lattice& lattice, double share, Random& random) {
  OddsField field(lattice, kMiss);
  for (Odds& odds : field.values) odds = random.Uniform(0, 1) < share ? kHit : kMiss;
  return field;
}

inline Lattice Plane(int half_side) {
  return {Eigen::Array3d::Constant(0.05),
          {-half_side, -half_side, 0},
          {2 * half_side, 2 * half_side, 1}};
}

inline void Paint(const Eigen::AlignedBox3d& box, Odds odds, OddsField& field) {
  ForEachCell(field.lattice.Bounds(), [&](const Vector3i& cell) {
    if (box.contains(field.lattice.CentreOf(cell))) field[cell] = odds;
  });
}

}  // namespace stillmap::robot::test
