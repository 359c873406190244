#pragma once

#include "stillmap/visual/depth/landmark_surface.h"
#include "stillmap/visual/depth/two_view_start.h"

namespace stillmap {

// A single camera measures no depth. Its surfaces are spanned between the map's landmarks, which is
// good enough to predict flow and to guess where a new landmark lies.
class InferredDepth : public DepthSource {
 public:
  static constexpr DepthNoise kNoise{0.5, 0.5};

  explicit InferredDepth(const Grid& grid) : DepthSource(grid), surface_(grid), start_(grid) {}

  void Begin(const Frame& frame, const Pyramid& /*pyramid*/) override;
  std::optional<CalibrationWarp::Terms> WarpSigmas() const override;
  void Assume(const Viewpoint& viewpoint) override { viewpoint_ = viewpoint; }
  double DriftPixels() const override;
  void SampleSurfaces(View& view) override;
  RgbdImage SampleRgbd() const override { return SampleColours(grid(), frame_->colour); }
  std::optional<InverseDepth> Measure(const Eigen::Vector2d& /*pixel*/,
                                      const Eigen::Vector2d& /*ray*/,
                                      std::optional<double> /*expected_depth*/) const override {
    return std::nullopt;
  }
  std::optional<InverseDepth> Guess(const Surface& surface) const override;
  std::span<const PlacedCorner> StartingCorners() const override { return start_.corners(); }

 private:
  const Frame* frame_ = nullptr;
  Viewpoint viewpoint_;
  LandmarkSurface surface_;
  TwoViewStart start_;
  int rows_of_scene_ = grid().height();  // The cells below show the robot itself.
  bool has_fed_start_ = false;           // With this frame.
  double mean_inverse_depth_ = 0;
};

}  // namespace stillmap
