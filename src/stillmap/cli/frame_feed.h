#pragma once

#include <memory>

#include "stillmap/cli/run_command.h"
#include "stillmap/io/live_camera.h"
#include "stillmap/io/recording/frame_stream.h"

namespace stillmap {

// Where a run's frames come from: a recording, or a live camera.
class FrameFeed {
 public:
  FrameFeed() = default;
  FrameFeed(const FrameFeed&) = delete;
  FrameFeed& operator=(const FrameFeed&) = delete;
  virtual ~FrameFeed() = default;

  // Null at the end. It holds until the next call.
  virtual const LoadedFrame* Next() = 0;
  virtual std::string NameOfLast() const = 0;
  // 0 if that is not known.
  virtual std::size_t count() const = 0;
};

class RecordedFeed : public FrameFeed {
 public:
  RecordedFeed(const Recording& recording, int decoders, const MaskFolder* masks)
      : frames_(recording.frames), stream_(recording, decoders, masks) {}

  const LoadedFrame* Next() override;
  std::string NameOfLast() const override { return NameOf(frames_[given_ - 1].colour); }
  std::size_t count() const override { return frames_.size(); }
  double decode_cpu_seconds() const { return stream_.decode_cpu_seconds(); }

 private:
  const std::vector<FrameSources>& frames_;
  FrameStream stream_;
  std::size_t given_ = 0;
};

// It takes the frames that --frames and --stride choose among those that were not dropped.
class LiveFeed : public FrameFeed {
 public:
  // Waits for the first frame. Throws InputError.
  explicit LiveFeed(const RunArguments& arguments);

  // A recording of that frame alone, for finding the calibration before any is taken.
  Layout LayoutOfFirst() const;

  const LoadedFrame* Next() override;
  std::string NameOfLast() const override;
  std::size_t count() const override { return 0; }
  std::size_t dropped() const { return camera_.dropped(); }
  // Why it ended, if it failed.
  const std::string& failure() const { return failure_; }

 private:
  const RunArguments& arguments_;
  LiveCamera camera_;
  std::optional<Frame> first_;
  GivenImage first_image_;
  LoadedFrame loaded_;
  std::size_t seen_ = 0;
  bool has_warned_ = false;
  std::string failure_;
};

bool IsLive(const RunArguments& arguments);

}  // namespace stillmap
