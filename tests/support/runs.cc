#include "support/runs.h"

#include <Eigen/Geometry>
#include <cmath>

#include "support/imu_samples.h"

namespace stillmap::test {
namespace {

void Score(const Scene& scene, Outcome& outcome) {
  const std::vector<StampedPose>& poses = outcome.result.trajectory.poses;
  if (poses.empty()) return;
  const Pose sensor_from_camera = outcome.result.camera_from_sensor.Inverse();
  const Pose first = poses[0].world_from_sensor * sensor_from_camera;
  Eigen::Matrix3Xd estimate(3, poses.size());
  Eigen::Matrix3Xd truth(3, poses.size());
  for (int i = 0; i < std::ssize(poses); ++i) {
    estimate.col(i) =
        (first.Inverse() * poses[i].world_from_sensor * sensor_from_camera).translation;
    truth.col(i) =
        scene.CameraFromCamera(ToSeconds(poses[0].time), ToSeconds(poses[i].time)).translation;
  }
  const double root_count = std::sqrt(poses.size());
  outcome.error_metres = (estimate - truth).colwise().norm().maxCoeff();
  outcome.rms_error_metres = (estimate - truth).norm() / root_count;
  const Eigen::Affine3d similarity(Eigen::Matrix4d(Eigen::umeyama(estimate, truth)));
  outcome.aligned_error_metres = (similarity * estimate - truth).norm() / root_count;
  outcome.metres_per_unit = similarity.linear().col(0).norm();
}

Outcome Play(TestSession& session, const Scene& scene, int frames, const Alteration& alter) {
  for (int i = 0; i < frames; ++i) {
    Frame frame = Render(scene, i * kInterval);
    if (alter) alter(i, frame);
    FeedImu(scene, i, session);
    session.Track(std::move(frame));
  }
  Outcome outcome{session.Finish(), session.map()};
  outcome.tracked_share = static_cast<double>(outcome.result.trajectory.poses.size()) / frames;
  Score(scene, outcome);
  return outcome;
}

}  // namespace

Outcome RunOn(const Scene& scene, int frames, const CameraOptions& options, const Alteration& alter,
              Map map) {
  TestSession session(scene.rig(), CameraFrontendWith(options), {}, std::move(map));
  return Play(session, scene, frames, alter);
}

Outcome RunIn(const SessionOptions& options, const Scene& scene, int frames,
              const Alteration& alter, Map map) {
  TestSession session(scene.rig(), CameraFrontendWith({}), options, std::move(map));
  return Play(session, scene, frames, alter);
}

Outcome RunWith(const Rig& rig, const Scene& scene, int frames) {
  TestSession session(rig, CameraFrontendWith({}));
  return Play(session, scene, frames, {});
}

void FeedImu(const Scene& scene, int frame, TestSession& session) {
  constexpr int kSamplesPerFrame = 7;
  if (!scene.camera_from_imu) return;
  const Path path = [&](double t) {
    return scene.world_from_camera(t) * scene.camera_from_imu.value_or(Pose());
  };
  for (int i = 1; i <= kSamplesPerFrame; ++i) {
    const double stamp = (frame - 1 + (i + 0.5) / kSamplesPerFrame) * kInterval;
    ImuSample sample = ImuSampleOn(path, stamp - scene.imu_clock_offset_seconds, TypicalBias());
    sample.time = FromSeconds(stamp);
    session.Feed(sample);
  }
}

Alteration Blackout(int begin, int end) {
  return [=](int i, Frame& frame) {
    if (i < begin || i >= end) return;
    frame.colour.Fill({});
    frame.depth.Fill(0);
    frame.right.Fill({});
  };
}

}  // namespace stillmap::test
