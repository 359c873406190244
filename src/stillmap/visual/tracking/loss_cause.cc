#include "stillmap/visual/tracking/loss_cause.h"

#include <fmt/core.h>

namespace stillmap {

std::string CauseOfLoss(const Grid& grid, const View& view, Time elapsed) {
  constexpr double kMinGreyStep = 1;
  constexpr Time kLongStep = std::chrono::milliseconds(250);
  constexpr float kBlockingMetres = 0.9F;
  const GreyImage& image = view.pyramid[grid.level() - 1];
  if (ContrastOf(image) < kMinGreyStep * image.size()) {
    return "the image is dark or blank, or the lens is covered";
  }
  if (elapsed > kLongStep) {
    return fmt::format("the view has changed too much in the {:.2g} s between two frames",
                       ToSeconds(elapsed));
  }
  const auto is_clear = [](const Surface& surface) { return surface.depth > kBlockingMetres; };
  if (grid.noise().IsMeasured() &&
      4 * std::ranges::count_if(view.surfaces.pixels(), is_clear) < grid.size()) {
    return "something blocks the view, or most of it has no depth";
  }
  return "too few landmarks were found, as in a fast turn, in blur or behind something that moves";
}

}  // namespace stillmap
