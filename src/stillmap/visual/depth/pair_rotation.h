#pragma once

#include <vector>

#include "stillmap/core/rig.h"
#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/image_kernels.h"
#include "stillmap/optim/two_view.h"

namespace stillmap {

// Follows the rotation of a stereo pair's right camera, which knocks and heat change. Matching
// points lie in one plane with both cameras, whatever moves in the scene.
class PairRotationTracker {
 public:
  PairRotationTracker(const Grid& grid, const RightCamera& calibrated)
      : grid_(grid), calibrated_(calibrated.right_from_left), right_(calibrated) {}

  // True if the pair has turned, by more than a lens's flaws explain. Both pyramids must reach the
  // grid's level.
  bool Check(const Pyramid& left, const Pyramid& right);
  // Turns the camera so that all disparities grow by an angle, as parallax has shown they must.
  // Whatever yaw the next check finds is then put down to the lenses, so it should come at once.
  void AddDisparity(double radians);

  // By the pair as it is believed to be, so it can be negative. It needs no dense depths.
  std::optional<double> InverseDepthAt(const Pyramid& left, const Pyramid& right,
                                       const Eigen::Vector2d& pixel) const;

  const RightCamera& right() const { return right_; }
  // From the calibration, as a rotation vector in the right camera's axes.
  const Eigen::Vector3d& turn() const { return turn_; }

 private:
  void Turn(const Eigen::Vector3d& turn);
  void Match(const Pyramid& left, const Pyramid& right);
  std::optional<Eigen::Vector2d> Find(const Pyramid& left, const Pyramid& right,
                                      const Eigen::Vector2d& pixel) const;

  const Grid& grid_;
  Pose calibrated_;
  RightCamera right_;
  Eigen::Vector3d turn_ = Eigen::Vector3d::Zero();
  std::optional<double> seeming_yaw_;  // What the rows read while the yaw is right.
  double seeming_yaw_sigma_ = 0;
  bool is_yaw_right_ = false;
  CornerStrength strength_;
  std::vector<Corner> corners_;
  GreyImage taken_;
  std::vector<BearingPair> pairs_;
};

}  // namespace stillmap
