#pragma once

#include <filesystem>
#include <memory>

#include "stillmap/core/image.h"
#include "stillmap/io/child_process.h"

namespace stillmap {

// An MP4 file, through FFmpeg. It takes the place of any file of that name only once it is whole.
class VideoWriter {
 public:
  // Throws std::system_error if FFmpeg cannot be started.
  VideoWriter(std::filesystem::path path, int width, int height, double frames_per_second);
  VideoWriter(const VideoWriter&) = delete;
  VideoWriter& operator=(const VideoWriter&) = delete;
  ~VideoWriter();

  // Of the size that was given.
  void Write(const ColourImage& image);
  // Throws std::runtime_error if FFmpeg has failed at any time.
  void Commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::unique_ptr<ChildProcess> encoder_;
};

}  // namespace stillmap
