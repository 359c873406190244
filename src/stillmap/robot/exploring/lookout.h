#pragma once

#include "stillmap/robot/exploring/field_of_view.h"
#include "stillmap/robot/exploring/method.h"
#include "stillmap/robot/space/odds.h"

namespace stillmap::robot {

// What can be learnt by looking from places in a space, which it refers to: in bits times square
// metres, or cubic ones. Rays pass through the unknown, and end in the first obstacle.
class Lookout {
 public:
  Lookout(const OddsField& space, const FieldOfView& view, Utility utility);

  // Leaves out the views that have been claimed.
  GainByHeading From(const Vector3d& place, const Vector3d& goal) const;
  void Claim(const Vector3d& place, double heading);
  void ForgetClaims() { ++claim_; }

 private:
  // Calls `visit(index, measure)` for each step of the rays of one bearing. The index is -1 beyond
  // the space, and the measure is the area or volume that the step stands for, by radian.
  template <typename Visit>
  void Cast(const Vector3d& place, double bearing, const Visit& visit) const;

  const OddsField& space_;
  FieldOfView view_;
  Utility utility_;
  std::vector<double> elevations_;
  std::vector<int> claims_;
  int claim_ = 1;
};

// The heading at a place from which the most features can be seen.
double HeadingForFeatures(const OddsField& voxels, const FieldOfView& view, const Vector3d& place,
                          std::span<const Vector3d> features, double preferred);

}  // namespace stillmap::robot
