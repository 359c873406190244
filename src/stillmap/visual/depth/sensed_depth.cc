#include "stillmap/visual/depth/sensed_depth.h"

#include <algorithm>
#include <stdexcept>

namespace stillmap {
namespace {

// From 3 m to the horizon.
constexpr InverseDepth kBeyondRange{0.18, 0.12};
// Where depth is missing in patches, the cause is a shadow, a dark surface or the sensor's rim, and
// the place may be near. So only wide areas without any count as distant.
constexpr double kMinDistantShare = 0.25;

bool IsBlank(const Surface& surface) { return surface.farthest == 0; }

}  // namespace

const DepthSampler& SensedDepth::sampler() const {
  if (!sampler_) throw std::logic_error("depth was asked for before a viewpoint was assumed.");
  return *sampler_;
}

void SensedDepth::Assume(const Viewpoint& viewpoint) {
  sampler_.emplace(camera_unit_, *frame_, viewpoint.velocity);
}

Image<float> SensedDepth::RoughDepths() const {
  const DepthSampler at_rest(camera_unit_, *frame_, Vector6d::Zero());
  Image<float> depths(grid().width(), grid().height());
  at_rest.ReadCells(grid(), [&](int cell, float metres) { depths[cell] = metres; });
  return depths;
}

void SensedDepth::SampleSurfaces(View& view) {
  stillmap::SampleSurfaces(grid(), frame_->colour, sampler(), view);
  blank_share_ =
      static_cast<double>(std::ranges::count_if(view.surfaces.pixels(), IsBlank)) / grid().size();
}

RgbdImage SensedDepth::SampleRgbd() const {
  return stillmap::SampleRgbd(grid(), frame_->colour, sampler());
}

std::optional<InverseDepth> SensedDepth::Measure(const Eigen::Vector2d& pixel,
                                                 const Eigen::Vector2d& ray,
                                                 std::optional<double> /*expected_depth*/) const {
  return sampler().Measure(pixel, ray);
}

std::optional<InverseDepth> SensedDepth::Guess(const Surface& surface) const {
  if (blank_share_ < kMinDistantShare || !IsBlank(surface)) return std::nullopt;
  return kBeyondRange;
}

}  // namespace stillmap
