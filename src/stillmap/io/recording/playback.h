#pragma once

#include <memory>
#include <optional>

#include "stillmap/core/message.h"
#include "stillmap/io/recording/frame_stream.h"
#include "stillmap/io/recording/scan_stream.h"

namespace stillmap {

// Where a run's messages come from.
class MessageSource {
 public:
  MessageSource() = default;
  MessageSource(const MessageSource&) = delete;
  MessageSource& operator=(const MessageSource&) = delete;
  virtual ~MessageSource() = default;

  // Null at the end. The message holds until the next call, unless it is moved away.
  virtual Message* Next() = 0;
  // Of the last frame or scan, for warnings.
  virtual std::string NameOfLast() const = 0;
};

// Gives out a recording's messages in the order that a Session needs: each frame or scan of the
// main sensor comes after the other sensors' samples up to its end, and one more.
class Playback : public MessageSource {
 public:
  // The recording and the masks must outlast it. `decoders` is the number of threads that read
  // ahead.
  Playback(const Recording& recording, int decoders, const MaskFolder* masks = nullptr);

  Message* Next() override;
  std::string NameOfLast() const override;

  double decode_cpu_seconds() const;
  // Those that were zero or not finite.
  std::size_t dropped_points() const { return dropped_points_; }

 private:
  // Each gives the main sensor's next message, and queues those that come before it.
  Message* LoadFrame();
  Message* LoadScan();
  void QueueSamples(Time until);

  const Recording& recording_;
  std::size_t count_ = recording_.Times().size();
  std::unique_ptr<FrameStream> frames_;
  ScanQueue scans_;
  ScanStream scans_beside_frames_{recording_.scans};
  Message scan_;
  Message* main_ = nullptr;  // It follows the queue.
  std::vector<Message> queue_;
  std::size_t queue_given_ = 0;
  std::size_t loaded_ = 0;
  std::size_t imu_given_ = 0;
  std::size_t odometry_given_ = 0;
  std::size_t dropped_points_ = 0;
  double scan_cpu_seconds_ = 0;
};

}  // namespace stillmap
