#pragma once

#include <array>

#include <cmath>
#include "stillmap/imaging/view.h"
#include "stillmap/map/correction.h"
#include "stillmap/optim/observation.h"

namespace stillmap {

struct PosedView {
  View view;
  Shot shot;
  Vector6d velocity = Vector6d::Zero();  // As for ApparentVelocity.
};

// The frame being tracked and the last few that were, in a ring of reused buffers.
class FrameHistory {
 public:
  PosedView& current() { return frames_[current_]; }
  const PosedView& current() const { return frames_[current_]; }
  // The rest is valid once a frame has been kept.
  const PosedView& previous() const { return Past(1); }
  // The latest frame that lies at least `age` before the current one, or else the oldest.
  const PosedView& Before(Time age) const;

  // The camera's velocity at this instant, if it now has this pose.
  Vector6d VelocityTo(const Pose& camera_from_world) const;
  // Carries on the last motion, fading, since it says little about the far future.
  Pose Predict() const;

  // By how much the rate of turn has lately changed from frame to frame, in rad/s.
  double TurnRateSigma() const { return std::sqrt(turn_rate_variance_); }

  // Makes the current frame the previous one.
  void Keep(const Shot& shot);
  void Clear() { kept_ = 0; }
  // Follows a change of the map's coordinates.
  void MoveWorld(const Correction& correction);

 private:
  static constexpr int kSize = 5;

  const PosedView& Past(int steps) const { return frames_[(current_ + kSize - steps) % kSize]; }

  std::array<PosedView, kSize> frames_;
  int current_ = 0;
  int kept_ = 0;
  double turn_rate_variance_ = 0;
};

}  // namespace stillmap
