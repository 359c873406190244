#pragma once

#include "stillmap/robot/exploring/field_of_view.h"
#include "stillmap/robot/space/voxel_map.h"

namespace stillmap::robot {

// Where the robot was, and which way its head pointed.
struct TopView {
  Vector3d position;
  double heading = 0;
};

// The tops of furniture, on which small things stand, and what a robot's camera shows of them.
class Tops {
 public:
  explicit Tops(const Description& robot);

  // A point on each piece of about 0.3 m across, from knee height to just below the camera.
  std::vector<Vector3d> In(const OddsField& voxels) const;
  // Whether a cup there would be in plain view, and large enough to be detected.
  bool Shows(const TopView& look, const Vector3d& top, const OddsField& voxels) const;
  TopView Facing(const Vector3d& top, const Vector3d& from) const;
  // From further away, none is shown.
  double range() const { return range_; }

 private:
  FieldOfView view_;
  double range_;
};

// Of the voxels on the way to a point, short of those of a thing that stands there.
int ObstaclesBetween(const OddsField& voxels, const Vector3d& eye, const Vector3d& point);

}  // namespace stillmap::robot
