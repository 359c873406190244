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

bool RestartTimer::HasExpired(const View& view) {
  const auto count_beyond = [&](float metres) {
    const auto is_beyond = [&](const Surface& surface) { return surface.depth > metres; };
    return static_cast<double>(std::ranges::count_if(view.surfaces.pixels(), is_beyond));
  };
  if (count_beyond(kArmsLengthMetres) < kMinClearShare * view.surfaces.size()) {
    obstructed_ = view.time;
  }
  // A covered lens could begin nothing, and the old track may still be of use afterwards.
  if (count_beyond(0) == 0) return false;
  return view.time - obstructed_ > kMaxSearchInClearView || view.time - tracked_ > kMaxSearch;
}

}  // namespace stillmap
