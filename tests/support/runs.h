#pragma once

#include "stillmap/slam/system.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {

inline constexpr double kInterval = 1.0 / 30;

struct Outcome {
  SlamResult result;
  Map map{};
  double error_metres = 0;  // The worst, in the first camera's frame, with no alignment.
  double rms_error_metres = 0;
  double tracked_share = 0;
};

// It may damage a frame, given its number.
using Alteration = std::function<void(int, RgbdFrame&)>;

Outcome RunOn(const Scene& scene, int frames, const SlamOptions& options = {},
              const Alteration& alter = {}, Map map = {});

Alteration Blackout(int begin, int end);

}  // namespace stillmap::test
