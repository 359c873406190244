#pragma once

#include <condition_variable>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "stillmap/core/frame.h"
#include "stillmap/io/capture_format.h"
#include "stillmap/io/child_process.h"

namespace stillmap {

// A V4L2 device, or a video that plays at its own pace as if it were one. Frames that are not
// fetched in time are dropped.
class LiveCamera {
 public:
  static constexpr std::size_t kMaxWaitingFrames = 4;
  static constexpr std::chrono::seconds kMaxSilence{10};

  // Throws InputError.
  LiveCamera(const std::filesystem::path& path, const CameraMode& mode);
  ~LiveCamera();

  // The oldest that waits, stamped from about 0. Nothing at a video's end, or soon after
  // `should_stop` holds. Throws InputError if the source fails or falls silent.
  std::optional<Frame> Next(const std::function<bool()>& should_stop);

  std::size_t dropped() const;
  const std::string& warning() const { return format_.warning; }

 private:
  void ReadImages();
  void ReadStampsAndErrors();

  std::filesystem::path path_;
  bool is_device_;
  CaptureFormat format_;
  std::unique_ptr<ChildProcess> decoder_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Time> stamps_;  // Of images that are still to come.
  std::deque<Frame> frames_;
  std::size_t dropped_ = 0;
  bool has_given_frame_ = false;
  bool has_more_images_ = true;
  bool has_more_stamps_ = true;
  std::string fault_;
  // Last, so that they end before the rest is destroyed.
  std::jthread stamp_reader_{&LiveCamera::ReadStampsAndErrors, this};
  std::jthread image_reader_{&LiveCamera::ReadImages, this};
};

}  // namespace stillmap
