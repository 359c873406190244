#include "stillmap/app/run/run_output.h"

#include "stillmap/io/bag/message_encoding.h"

namespace stillmap {
namespace {

// Viewers take z for up, but without an IMU the world has the first camera's axes.
Pose UprightFromWorld(const RunSetup& setup, const RunOutcome& outcome) {
  if (outcome.dense && outcome.dense->floor.was_seen) return outcome.dense->floor.floor_from_world;
  return setup.recording.rig.Has(kImuId) || setup.TracksLidar() ? Pose()
                                                                : Pose{UprightFromOptical()};
}

}  // namespace

void WriteRunBag(const std::filesystem::path& path, const RunSetup& setup,
                 const RunOutcome& outcome) {
  constexpr const char* kWorld = "stillmap";
  const SlamResult& slam = outcome.slam;
  const Time start = slam.trajectory.poses.empty() ? Time(0) : slam.trajectory.poses.front().time;
  const char* const tracked = setup.TracksLidar() ? "lidar" : "camera";
  const char* const sensor = setup.recording.rig.Has(kImuId) ? "imu" : tracked;
  std::vector<FrameLink> fixed = {{"map", kWorld, UprightFromWorld(setup, outcome)}};
  if (setup.recording.rig.Has(kImuId)) {
    fixed.push_back({sensor, tracked, slam.camera_from_sensor.Inverse()});
  }

  McapWriter bag(path);
  bag.Write("/tf_static", start, TransformsMessage(start, fixed), true);
  bag.Write("/stillmap/points", start,
            PointsMessage({start, kWorld},
                          outcome.dense ? outcome.dense->scene.mesh.vertices : slam.points),
            true);
  bag.Write("/stillmap/path", start, PathMessage({start, kWorld}, slam.trajectory), true);
  for (const StampedPose& pose : slam.trajectory.poses) {
    const std::array link = {FrameLink{kWorld, sensor, pose.world_from_sensor}};
    bag.Write("/tf", pose.time, TransformsMessage(pose.time, link));
    bag.Write("/stillmap/pose", pose.time, PoseMessage(kWorld, pose));
  }
  bag.Finish();
}

}  // namespace stillmap
