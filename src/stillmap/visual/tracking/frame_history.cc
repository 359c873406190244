#include "stillmap/visual/tracking/frame_history.h"

#include <algorithm>
#include <cmath>
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// Over one frame, noise in the position swamps its change, while a turn is already old news.
constexpr Time kSpeedBaseline = std::chrono::milliseconds(90);
constexpr Time kTurnBaseline = std::chrono::milliseconds(20);

}  // namespace

const PosedView& FrameHistory::Before(Time age) const {
  int steps = 1;
  while (steps < kept_ && current().view.time - Past(steps).view.time < age) ++steps;
  return Past(steps);
}

Vector6d FrameHistory::VelocityTo(const Pose& camera_from_world) const {
  const auto mean_since = [&](const PosedView& past) -> Vector6d {
    return (camera_from_world * past.shot.camera_from_world.Inverse()).ToStep() /
           ToSeconds(current().view.time - past.view.time);
  };
  Vector6d velocity;
  velocity << mean_since(Before(kSpeedBaseline)).head<3>(),
      mean_since(Before(kTurnBaseline)).tail<3>();
  return velocity;
}

Pose FrameHistory::Predict() const {
  const double seconds = ToSeconds(current().view.time - previous().view.time);
  const double fade = ToSeconds(kMotionLifetime);
  // A motion holds for as long as it was seen to.
  const double steady =
      kept_ < 2 ? 0 : std::min(seconds, ToSeconds(previous().view.time - Past(2).view.time));
  return previous().shot.camera_from_world.Stepped(
      previous().velocity * (steady + fade * std::tanh((seconds - steady) / fade)));
}

void FrameHistory::Keep(const Shot& shot) {
  current().velocity = kept_ > 0 ? VelocityTo(shot.camera_from_world) : Vector6d::Zero();
  current().shot = shot;
  if (kept_ > 1) {
    const double seconds = ToSeconds(current().view.time - previous().view.time);
    const Vector6d change = current().velocity - previous().velocity;
    turn_rate_variance_ = std::lerp(turn_rate_variance_, change.tail<3>().squaredNorm(),
                                    std::min(seconds / ToSeconds(kMotionLifetime), 1.0));
  }
  current_ = (current_ + 1) % kSize;
  kept_ = std::min(kept_ + 1, kSize - 1);
}

void FrameHistory::MoveWorld(const Correction& correction) {
  for (PosedView& frame : frames_) {
    frame.shot.camera_from_world = correction.OfCamera(frame.shot.camera_from_world);
    if (correction.scale == 1) continue;
    frame.velocity.head<3>() *= correction.scale;
    const auto scale = static_cast<float>(correction.scale);
    for (Surface& surface : frame.view.surfaces.pixels()) {
      surface = {scale * surface.depth, scale * surface.nearest, scale * surface.farthest,
                 surface.colour};
    }
  }
}

}  // namespace stillmap
