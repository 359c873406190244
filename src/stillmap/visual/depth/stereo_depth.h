#pragma once

#include "stillmap/visual/depth/depth_source.h"
#include "stillmap/visual/depth/disparity_matcher.h"
#include "stillmap/visual/depth/pair_rotation.h"
#include "stillmap/visual/depth/parallax_check.h"
#include "stillmap/visual/depth/rectifier.h"

namespace stillmap {

// From a second camera: densely on small rectified images, and at landmarks by aligning patches
// between the images as they came.
class StereoDepth : public DepthSource {
 public:
  static DepthNoise NoiseOf(const Camera& left, const RightCamera& right);

  StereoDepth(const RightCamera& right, const Grid& grid);

  // Throws InputError if the first frames show that left and right are swapped.
  void Begin(const Frame& frame, const Pyramid& pyramid) override;
  void Assume(const Viewpoint& viewpoint) override;
  std::optional<CalibrationWarp::Terms> WarpSigmas() const override;
  void SetWarp(const CalibrationWarp& warp) override;
  std::optional<double> FindPairYaw(View& view) override;
  std::optional<Eigen::Vector3d> PairRotation() const override { return rotation_.turn(); }
  Image<float> RoughDepths() const override;
  void SampleSurfaces(View& view) override;
  RgbdImage SampleRgbd() const override;
  std::optional<InverseDepth> Measure(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray,
                                      std::optional<double> expected_depth) const override;

 private:
  // What a pixel of the RGB-D image is in the rectified images.
  struct Node {
    int x = -1;
    int y = 0;
    Rectifier::Triangle triangle;
  };

  // Returns the share of the view that was matched.
  double MatchDensely(const Pyramid& left, const Pyramid& right);
  void CheckSides();
  void Rectify();
  void Absorb(double inverse_depth);
  void FollowRotation(Time time);
  float InverseDepthOfCell(int x, int y) const;
  std::optional<double> NearestAround(const Eigen::Vector2d& pixel) const;

  PairRotationTracker rotation_;
  const RightCamera& right_ = rotation_.right();
  ParallaxCheck parallax_check_{grid(), right_.right_from_left.translation.norm()};
  std::optional<double> forward_speed_;
  Rectifier rectifier_;
  DisparityMatcher matcher_;
  Image<Node> nodes_;
  int side_checks_left_;
  Time rotation_check_due_ = Time::min();
  double absorbed_warp_ = 0;  // What the rotation has taken over of its first coefficient.
  double matched_share_ = 0;  // Of the last frame.

  const Frame* frame_ = nullptr;
  const Pyramid* left_pyramid_ = nullptr;
  Pyramid right_pyramid_;
  GreyImage rectified_left_;
  GreyImage rectified_right_;
  Image<float> inverse_depths_;  // On the finer grid; 0 for none.
  RgbdImage rgbd_;               // The same, without colour.
};

}  // namespace stillmap
