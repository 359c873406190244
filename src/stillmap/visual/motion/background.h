#pragma once

#include <span>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/imaging/still_layer.h"
#include "stillmap/imaging/view.h"
#include "stillmap/visual/motion/splatting.h"

namespace stillmap {

// A layer of the background, and where it lies for the current camera.
struct LayerPose {
  const StillLayer* layer = nullptr;
  Pose camera_from_layer;
};

// The static scene as keyframes saw it, one layer each, and the "movable" cue that comes from
// comparing a view with it. Layers keep learning: a cell gains confidence while it is seen still,
// and is erased when it is seen through, which is what removes a person who stood and then left.
class Background {
 public:
  static constexpr int kMaxDrawnLayers = 3;

  // How one cell of a view relates to the background. All are from 0 to 1.
  struct Verdict {
    float same = 0;       // It is the confirmed background, in depth and colour.
    float intruding = 0;  // It stands where space was seen empty.
    float weight = 0;     // 0 without depth, where `intruding` rests on colour alone.
  };

  explicit Background(const Grid& grid);

  // Draws the first kMaxDrawnLayers layers into the view, and compares.
  const Image<Verdict>& Compare(const View& view, std::span<const LayerPose> layers);

  // These are for the view last compared. `layers` are those that it was compared with, in order.
  void Learn(const View& view, const Image<float>& moving, float elapsed_seconds,
             std::span<StillLayer* const> layers) const;
  // Cells that may be in motion, or are masked, are filled from the other layers.
  StillLayer MakeLayer(const View& view, const Image<float>& motion_probability) const;
  // The share of the view's middle that is still, and that the layers lack.
  double UnknownShare(const View& view, const Image<float>& motion_probability) const;

  void Clear();

 private:
  struct DrawnCell {
    int layer;
    int cell;
    int target;
    float depth;
  };

  bool SameSurface(float a, float b) const;
  Verdict Judge(const View& view, int x, int y) const;
  Eigen::Array3f FitExposure(const View& view) const;

  const Grid& grid_;
  DepthNoise noise_;
  Splatter splatter_;
  std::vector<DrawnCell> drawn_;
  const Image<Splatter::Cell>* rendering_;  // Red, green, blue and confidence.
  Eigen::Array3f exposure_ = Eigen::Array3f::Ones();
  Image<Verdict> verdicts_;
};

}  // namespace stillmap
