#pragma once

#include <filesystem>
#include <optional>

#include "stillmap/core/frame.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/mask_folder.h"
#include "stillmap/io/video_file.h"

namespace stillmap {

// A path is empty where the frame has no such image.
struct FrameFiles {
  Time time{};
  Time depth_time{};
  std::filesystem::path colour;
  std::filesystem::path depth{};
  std::filesystem::path right{};
  std::optional<std::size_t> video_frame{};  // Its number, if `colour` is a video.
  std::filesystem::path mask{};
};

// Decodes frames into existing images. Those of a video must be asked for in order. Throws
// InputError if an image is missing or damaged.
class FrameLoader {
 public:
  // `masks` is needed if frames have a mask, and must outlast the loader.
  explicit FrameLoader(const MaskFolder* masks = nullptr) : masks_(masks) {}

  void Read(const FrameFiles& files, Frame& frame);
  // Also insists on all of the rig's images, in their cameras' sizes.
  void Load(const FrameFiles& files, const Rig& rig, Frame& frame);

 private:
  const MaskFolder* masks_;
  ImageReader images_;
  std::optional<VideoReader> video_;
};

}  // namespace stillmap
