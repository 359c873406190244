#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/io/recording/frame_stream.h"
#include "stillmap/io/recording/lidar_recording.h"
#include "stillmap/io/recording/scan_queue.h"

namespace stillmap {

// A recording as `run` would open it. One of the two is null. Copies share it.
struct AnyRecording {
  // Throws InputError.
  AnyRecording(const std::filesystem::path& path, const SensorOverrides& overrides);

  std::size_t frame_count() const;
  const Warnings& warnings() const { return cameras ? cameras->warnings : lidar->warnings; }
  // Of the sensor whose poses a run gives. Nothing if there is none. Throws InputError.
  std::optional<Trajectory> ReadTruth() const;

  std::shared_ptr<const Recording> cameras;
  std::shared_ptr<const LidarRecording> lidar;
};

// Gives out a recording's measurements in the order in which a run takes them.
class Playback {
 public:
  // A frame or a scan, after the samples that it needs.
  struct Batch {
    std::vector<Message> messages;
    std::string fault;  // Why that frame or scan is missing, if it is.
  };

  Playback(AnyRecording recording, bool use_thread);

  // Nothing at the end.
  std::optional<Batch> Next();

 private:
  AnyRecording recording_;
  std::unique_ptr<FrameStream> frames_;
  std::unique_ptr<ScanQueue> scans_;
  std::size_t frames_given_ = 0;
  std::size_t samples_given_ = 0;
  std::size_t poses_given_ = 0;
};

}  // namespace stillmap
