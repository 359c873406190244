#pragma once

#include "stillmap/visual/camera_frontend.h"
#include "support/synthetic_scene.h"
#include "support/test_session.h"

namespace stillmap::test {

inline constexpr double kInterval = 1.0 / 30;

struct Outcome {
  SlamResult result;
  Map map{};
  double error_metres = 0;  // The worst, in the first camera's frame, with no alignment.
  double rms_error_metres = 0;
  double tracked_share = 0;
  // The root mean square after the best similarity, and that one's scale.
  double aligned_error_metres = 0;
  double metres_per_unit = 0;
};

// It may damage a frame, given its number.
using Alteration = std::function<void(int, Frame&)>;

Outcome RunOn(const Scene& scene, int frames, const CameraOptions& options = {},
              const Alteration& alter = {}, Map map = {});
// The same, in a session with these options.
Outcome RunIn(const SessionOptions& options, const Scene& scene, int frames,
              const Alteration& alter = {}, Map map = {});
// The same, where the session is told of another rig than the scene's.
Outcome RunWith(const Rig& rig, const Scene& scene, int frames);

// Gives the IMU's samples that come before a frame, with a bias.
void FeedImu(const Scene& scene, int frame, TestSession& session);

Alteration Blackout(int begin, int end);

}  // namespace stillmap::test
