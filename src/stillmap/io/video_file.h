#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/core/time.h"
#include "stillmap/io/child_process.h"

// All faults are InputErrors.
namespace stillmap {

// When each frame is shown, from 0.
std::vector<Time> ReadVideoTimes(const std::filesystem::path& path);

class VideoReader {
 public:
  explicit VideoReader(const std::filesystem::path& path);

  // Frames must be asked for in rising order.
  void Read(std::size_t number, ColourImage& image);

 private:
  std::filesystem::path path_;
  std::unique_ptr<ChildProcess> decoder_;
  std::size_t next_ = 0;
};

}  // namespace stillmap
