#include "stillmap/io/recording/playback.h"

#include <fmt/core.h>

#include <utility>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/io/recording/motion_sensor_choice.h"

namespace stillmap {

Playback::Playback(const Recording& recording, int decoders, const MaskFolder* masks)
    : recording_(recording), scans_(recording.scans, decoders > 0) {
  if (recording.rig.has_camera()) {
    frames_ = std::make_unique<FrameStream>(recording, decoders, masks);
  }
}

Message* Playback::Next() {
  if (main_ == nullptr && loaded_ < count_) {
    queue_.clear();
    queue_given_ = 0;
    ++loaded_;
    main_ = frames_ ? LoadFrame() : LoadScan();
  }
  return queue_given_ < queue_.size() ? &queue_[queue_given_++] : std::exchange(main_, nullptr);
}

Message* Playback::LoadFrame() {
  Message* const frame = frames_->Next();
  try {
    const ScopedCpuTimer timer(scan_cpu_seconds_);
    if (std::optional<LidarScan> scan = scans_beside_frames_.TakeUpTo(frame->time)) {
      queue_.push_back({kLidarId, frame->time, std::move(*scan)});
    }
  } catch (const InputError& error) {
    queue_.push_back({kLidarId, frame->time, LidarScan(), error.what()});
  }
  QueueSamples(frame->time);
  return frame;
}

Message* Playback::LoadScan() {
  LoadedScan loaded = scans_.Next();
  scan_cpu_seconds_ += loaded.cpu_seconds;
  dropped_points_ += loaded.dropped_points;
  if (const std::size_t points = loaded.scan.points.size();
      loaded.fault.empty() && points < LidarScan::kMinPoints) {
    loaded.fault = fmt::format("{} has only {} valid points.", NameOfLast(), points);
  }
  QueueSamples(loaded.end);
  scan_ = {kLidarId, loaded.stamp, std::move(loaded.scan), std::move(loaded.fault)};
  return &scan_;
}

void Playback::QueueSamples(Time until) {
  for (const ImuSample& sample : SamplesUpTo(recording_.imu, until, imu_given_)) {
    queue_.push_back({kImuId, sample.time, sample});
  }
  for (const auto& [time, pose] : SamplesUpTo(recording_.odometry, until, odometry_given_)) {
    queue_.push_back({kOdometryId, time, Odometry{time, pose}});
  }
}

std::string Playback::NameOfLast() const {
  return NameOf(frames_ ? recording_.frames[loaded_ - 1].colour
                        : recording_.scans.list.sources[loaded_ - 1]);
}

double Playback::decode_cpu_seconds() const {
  return scan_cpu_seconds_ + (frames_ ? frames_->decode_cpu_seconds() : 0);
}

}  // namespace stillmap
