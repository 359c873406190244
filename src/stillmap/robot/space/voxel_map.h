#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/robot/space/depth_thumbnail.h"
#include "stillmap/robot/space/odds.h"

namespace stillmap::robot {

// The odds of each voxel at the heights that matter to a robot, in the frame where it started. It
// grows with what is seen, up to a limit.
class VoxelMap {
 public:
  // A ground robot's map reaches so far above it, and a drone's plan so far up and down.
  static constexpr double kHeadroomMetres = 0.2;
  static constexpr double kDronePlanMetres = 0.3;
  // From the start, along each level axis.
  static double LimitMetres(const Body& body) { return body.Flies() ? 25 : 50; }

  explicit VoxelMap(const Body& body);

  void Add(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
           const Pose& map_from_camera);
  // Makes the obstacles in an upright cylinder unknown.
  void Forget(const Vector3d& centre, double radius);

  const OddsField& voxels() const { return voxels_; }
  // What the robot moves in: the voxels if it flies, and else their plan. All that is known, with
  // an unknown rim short of the limit; or what lies around a point.
  OddsField Space() const;
  OddsField SpaceAround(const Vector3d& point, double reach) const;
  // From above. A drone's is of the heights near that of its start.
  OddsField Plan() const;
  // The plan's cells of small things that are most likely people: they stand where there was none
  // before, or were briefly seen in the air. A drone has none.
  std::vector<Vector3i> PassersBy() const;

 private:
  void Cover(const Eigen::AlignedBox3i& box);
  void MarkHits(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
                const Pose& map_from_camera, Field<std::uint8_t>& is_hit) const;
  void UpdateColumn(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
                    const Pose& camera_from_map, const Field<std::uint8_t>& is_hit,
                    const Eigen::Vector2i& column);
  void FreeFootprint(const Vector3d& base);
  void Update(const Vector3i& voxel, Odds change);
  // Of the column over a cell of the plan.
  bool IsDoubtful(Vector3i voxel) const;
  Eigen::AlignedBox3i KnownBounds() const;
  OddsField Flatten(Eigen::AlignedBox3i box) const;

  Body body_;
  Eigen::AlignedBox3i limits_;
  int top_proof_layer_;
  OddsField voxels_;
  Field<std::uint8_t> was_free_;  // Beyond doubt, at some time.
  Eigen::AlignedBox3i known_;
};

}  // namespace stillmap::robot
