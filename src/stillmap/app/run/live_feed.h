#pragma once

#include "stillmap/app/run/run_command.h"
#include "stillmap/io/live_camera.h"
#include "stillmap/io/recording/playback.h"

namespace stillmap {

// It takes the frames that --frames and --stride choose among those that were not dropped.
class LiveFeed : public MessageSource {
 public:
  // Waits for the first frame. Throws InputError.
  explicit LiveFeed(const RunArguments& arguments);

  // A recording of that frame alone, for finding the calibration before any is taken.
  Layout LayoutOfFirst() const;

  Message* Next() override;
  std::string NameOfLast() const override;
  std::size_t dropped() const { return camera_.dropped(); }
  // Why it ended, if it failed.
  const std::string& failure() const { return failure_; }

 private:
  const RunArguments& arguments_;
  LiveCamera camera_;
  std::optional<Frame> first_;
  GivenImage first_image_;
  Message loaded_;
  std::size_t seen_ = 0;
  bool has_warned_ = false;
  std::string failure_;
};

bool IsLive(const RunArguments& arguments);

}  // namespace stillmap
