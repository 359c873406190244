#pragma once

#include "stillmap/visual/depth/depth_source.h"

namespace stillmap {

// From a depth image.
class SensedDepth : public DepthSource {
 public:
  SensedDepth(const CameraUnit& camera_unit, const Grid& grid)
      : DepthSource(grid), camera_unit_(camera_unit) {}

  void Begin(const Frame& frame, const Pyramid& /*pyramid*/) override { frame_ = &frame; }
  void Assume(const Viewpoint& viewpoint) override;
  double DriftPixels() const override { return 0; }
  Image<float> RoughDepths() const override;
  void SampleSurfaces(View& view) override;
  RgbdImage SampleRgbd() const override;
  std::optional<InverseDepth> Measure(const Eigen::Vector2d& pixel, const Eigen::Vector2d& ray,
                                      std::optional<double> expected_depth) const override;
  std::optional<InverseDepth> Guess(const Surface& surface) const override;

 private:
  const DepthSampler& sampler() const;

  const CameraUnit& camera_unit_;
  const Frame* frame_ = nullptr;
  std::optional<DepthSampler> sampler_;
  double blank_share_ = 0;
};

}  // namespace stillmap
