#include "stillmap/visual/tracking/restart_timer.h"

#include <algorithm>

namespace stillmap {
namespace {

constexpr Time kMaxSearchInClearView = std::chrono::milliseconds(300);
// Someone who blocks the view has usually passed by then.
constexpr Time kMaxSearch = std::chrono::seconds(2);
constexpr float kArmsLengthMetres = 0.9F;
constexpr double kMinClearShare = 0.3;

}  // namespace

bool IsObstructed(const View& view) {
  const auto is_clear = [](const Surface& surface) { return surface.depth > kArmsLengthMetres; };
  return static_cast<double>(std::ranges::count_if(view.surfaces.pixels(), is_clear)) <
         kMinClearShare * view.surfaces.size();
}

bool RestartTimer::HasExpired(const View& view) {
  if (IsObstructed(view)) obstructed_ = view.time;
  // A covered lens could begin nothing, and the old track may still be of use afterwards.
  const auto has_depth = [](const Surface& surface) { return surface.depth > 0; };
  if (std::ranges::none_of(view.surfaces.pixels(), has_depth)) return false;
  return view.time - obstructed_ > kMaxSearchInClearView || view.time - tracked_ > kMaxSearch;
}

}  // namespace stillmap
