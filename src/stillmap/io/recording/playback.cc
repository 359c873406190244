#include "stillmap/io/recording/playback.h"

#include <utility>

namespace stillmap {

AnyRecording::AnyRecording(const std::filesystem::path& path, const SensorOverrides& overrides) {
  const Layout layout = FindLayout(path, overrides);
  if (layout.tracks_lidar) {
    lidar = std::make_shared<LidarRecording>(OpenLidarRecording(path, layout, overrides));
    return;
  }
  if (!overrides.odometry.empty()) throw InputError("odometry is for a LiDAR, not for a camera.");
  cameras = std::make_shared<Recording>(OpenRecording(path, layout, overrides));
}

std::size_t AnyRecording::frame_count() const {
  return cameras ? cameras->frames.size() : lidar->scans.list.times.size();
}

std::optional<Trajectory> AnyRecording::ReadTruth() const {
  const auto& read = cameras ? cameras->read_reference : lidar->read_reference;
  if (!read) return std::nullopt;
  Reference reference = read();
  const Pose reference_from_sensor =
      reference.camera_from_reference.Inverse() *
      (cameras ? cameras->rig.CameraFromSensor() : lidar->rig.LidarFromSensor());
  for (StampedPose& pose : reference.trajectory.poses) {
    pose.world_from_sensor = pose.world_from_sensor * reference_from_sensor;
  }
  return std::move(reference.trajectory);
}

Playback::Playback(AnyRecording recording, bool use_thread) : recording_(std::move(recording)) {
  if (recording_.cameras) {
    frames_ = std::make_unique<FrameStream>(*recording_.cameras, use_thread ? 1 : 0);
  } else {
    scans_ = std::make_unique<ScanQueue>(recording_.lidar->scans, use_thread);
  }
}

std::optional<Playback::Batch> Playback::Next() {
  if (frames_given_ == recording_.frame_count()) return std::nullopt;
  ++frames_given_;
  Batch batch;
  const auto add = [&](Time time, auto content) {
    batch.messages.push_back({"", time, std::move(content)});
  };
  const auto add_imu = [&](const std::vector<ImuSample>& all, Time until) {
    for (const ImuSample& sample : SamplesUpTo(all, until, samples_given_)) {
      add(sample.time, sample);
    }
  };
  if (frames_) {
    auto& [frame, fault] = *frames_->Next();
    const Time time = frame.time;
    add_imu(recording_.cameras->imu, time);
    if (fault.empty()) add(time, std::exchange(frame, {}));
    batch.fault = fault;
    return batch;
  }
  LoadedScan loaded = scans_->Next();
  add_imu(recording_.lidar->imu, loaded.end);
  for (const auto& [time, pose] :
       SamplesUpTo(recording_.lidar->odometry, loaded.end, poses_given_)) {
    add(time, Odometry{time, pose});
  }
  if (loaded.fault.empty()) add(loaded.stamp, std::move(loaded.scan));
  batch.fault = loaded.fault;
  return batch;
}

}  // namespace stillmap
