#include "stillmap/visual/depth/inferred_depth.h"

#include <algorithm>
#include <utility>

namespace stillmap {

void InferredDepth::Begin(const Frame& frame, const Pyramid& /*pyramid*/) {
  frame_ = &frame;
  if (!std::exchange(has_fed_start_, false) || !start_.corners().empty()) start_.Forget();
}

// Of the first coefficient of radial distortion, as is left in images that are called rectified.
std::optional<CalibrationWarp::Terms> InferredDepth::WarpSigmas() const {
  return CalibrationWarp::Terms::Constant(0.02);
}

// The narrower the angle that a patch spans, the less it is bent, and the fewer depths it shows.
double InferredDepth::DriftPixels() const {
  constexpr double kFocalLengthOfOnePixel = 550;
  const double focal_length = grid().camera().intrinsics().fx / LevelScale(grid().finest_level());
  return std::min(kFocalLengthOfOnePixel / focal_length, DepthSource::DriftPixels());
}

void InferredDepth::SampleSurfaces(View& view) {
  if (viewpoint_.map != nullptr) {
    surface_.Span(*viewpoint_.map, viewpoint_.keyframe, viewpoint_.camera_from_world);
  } else {
    surface_.Clear();
  }
  view.surfaces.Resize(grid().width(), grid().height());
  mean_inverse_depth_ = 0;
  for (int y = 0; y < grid().height(); ++y) {
    for (int x = 0; x < grid().width(); ++x) {
      const float depth = view.surfaces(x, y).depth =
          y < rows_of_scene_ ? surface_.DepthOf(x, y) : 0;
      if (depth > 0) mean_inverse_depth_ += 1.0 / (depth * grid().size());
    }
  }
  CompleteSurfaces(grid(), frame_->colour, view.surfaces);
  if (viewpoint_.map != nullptr || std::exchange(has_fed_start_, true)) return;
  start_.Add(view);
  const std::optional<int> first_row_of_body = start_.first_row_of_body();
  if (start_.corners().empty() || !first_row_of_body) return;
  rows_of_scene_ = *first_row_of_body;
  SampleSurfaces(view);
}

// Something near may stand before a far wall, so the doubt is at least that of the usual depth. It
// shrinks where all that is known of the view is about equally far away.
std::optional<InverseDepth> InferredDepth::Guess(const Surface& surface) const {
  if (surface.depth == 0) return std::nullopt;
  constexpr double kLeastShare = 0.4;
  constexpr double kUsualRelief = 0.1;
  const double share = std::clamp(surface_.relief() / kUsualRelief, kLeastShare, 1.0);
  return InverseDepth{1 / surface.depth,
                      share * std::max(1.0 / surface.depth, mean_inverse_depth_)};
}

}  // namespace stillmap
