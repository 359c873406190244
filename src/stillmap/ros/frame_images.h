#pragma once

#include "stillmap/ros/frame_queue.h"
#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// A received frame's images, which stay in its bytes. Throws InputError.
class FrameImages {
 public:
  FrameImages(const ReceivedFrame& frame, const NodeSettings& settings);
  FrameImages(const FrameImages&) = delete;
  FrameImages& operator=(const FrameImages&) = delete;

  const FrameSources& sources() const { return sources_; }

 private:
  GivenImage image_;
  GivenImage partner_;
  FrameSources sources_;
};

}  // namespace stillmap::ros
