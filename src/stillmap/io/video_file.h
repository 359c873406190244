#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/core/time.h"
#include "stillmap/io/child_process.h"

// Video is read through FFmpeg's programs, so that only those who open one need them. All faults
// are InputErrors.
namespace stillmap {

// The arguments that open a file, and those that write each frame as PPM after some `filters`,
// which end in a comma.
std::vector<std::string> VideoInput(const std::filesystem::path& path);
std::vector<std::string> ImageOutput(const std::string& filters = "");

// `path` is for errors.
std::unique_ptr<ChildProcess> StartFfmpeg(const char* program, const std::filesystem::path& path,
                                          const std::vector<std::string>& input,
                                          const std::vector<std::string>& output,
                                          bool keeps_errors = false);

// Empty at the end.
std::string LineFrom(std::FILE* stream);
// False at the end, or if the image is cut short. `name` is for errors.
bool ReadPpm(std::FILE* stream, const std::string& name, ColourImage& image);

// When each frame is shown, from the first packet's time.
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
