#pragma once

#include "stillmap/sim/render/shading.h"

namespace stillmap::sim {

// Direct light with hard shadows, filtered textures and ambient light. Glass is not drawn.
//
// Shadow rays go out from a coarse grid of probes, and from single pixels only for the bright
// lights on which the probes round them disagree. A shadow thinner than the grid can be missed.
class FastRenderer {
 public:
  static constexpr int kProbeSpacing = 4;

  // `hits` are those of the view.
  void Shade(const RenderScene& stage, const RenderView& view, const Image<Hit>& hits,
             Image<Colour>& image);
  // After Shade. More rays find how a pixel on an edge is shared between the surfaces round it,
  // whose colours it then mixes.
  void SmoothEdges(const RenderScene& stage, const RenderView& view, Image<Colour>& image);

 private:
  void CastProbes(const RenderScene& stage, const RenderView& view, const Image<Hit>& hits);
  CellLights Judge(int column, int row) const;
  void FindEdges(const Image<Colour>& image);
  Colour Resolve(int x, int y, std::span<const std::uint32_t> faces,
                 const Image<Colour>& image) const;

  Image<std::uint32_t> faces_;
  Image<LightSet> probes_;
  GreyImage edges_;
  std::vector<std::pair<int, Colour>> smoothed_;
};

}  // namespace stillmap::sim
