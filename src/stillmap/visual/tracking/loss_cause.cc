#include "stillmap/visual/tracking/loss_cause.h"

#include <fmt/core.h>
#include "stillmap/visual/scene_priors.h"
#include "stillmap/visual/tracking/restart_timer.h"

namespace stillmap {

std::string CauseOfLoss(const Grid& grid, const View& view, Time elapsed) {
  constexpr double kMinGreyStep = 1;
  const GreyImage& image = view.pyramid[grid.level() - 1];
  if (ContrastOf(image) < kMinGreyStep * image.size()) {
    return "the image is dark or blank, or the lens is covered";
  }
  if (elapsed > kLongStep) {
    return fmt::format("the view has changed too much in the {:.2g} s between two frames",
                       ToSeconds(elapsed));
  }
  if (grid.noise().IsMeasured() && IsObstructed(view)) {
    return "something blocks the view, or most of it has no depth";
  }
  return "too few landmarks were found, as in a fast turn, in blur or behind something that moves";
}

}  // namespace stillmap
