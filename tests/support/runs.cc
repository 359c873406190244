#include "support/runs.h"

#include <cmath>

namespace stillmap::test {

Outcome RunOn(const Scene& scene, int frames, const SlamOptions& options, const Alteration& alter,
              Map map) {
  System system(scene.sensor, options, std::move(map));
  for (int i = 0; i < frames; ++i) {
    RgbdFrame frame = Render(scene, i * kInterval);
    if (alter) alter(i, frame);
    system.Process(frame);
  }
  Outcome outcome{system.Finish(), system.map()};
  const std::vector<StampedPose>& poses = outcome.result.trajectory.poses;
  double sum_of_squares = 0;
  for (const auto& [time, pose] : poses) {
    const Pose estimate = poses[0].world_from_sensor.Inverse() * pose;
    const Pose truth = scene.CameraFromCamera(ToSeconds(poses[0].time), ToSeconds(time));
    const double error = (estimate.translation - truth.translation).norm();
    outcome.error_metres = std::max(outcome.error_metres, error);
    sum_of_squares += error * error;
  }
  outcome.rms_error_metres = std::sqrt(sum_of_squares / static_cast<double>(poses.size()));
  outcome.tracked_share = static_cast<double>(poses.size()) / frames;
  return outcome;
}

Alteration Blackout(int begin, int end) {
  return [=](int i, RgbdFrame& frame) {
    if (i < begin || i >= end) return;
    frame.colour.Fill({});
    frame.depth.Fill(0);
  };
}

}  // namespace stillmap::test
