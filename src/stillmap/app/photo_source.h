#pragma once

#include <mutex>

#include "stillmap/io/video_file.h"
#include "stillmap/labels/label_set.h"

namespace stillmap {

// The images of a file, a folder, a video or a data set's "val", for several threads.
class PhotoSource {
 public:
  // Throws InputError.
  explicit PhotoSource(const std::filesystem::path& input);

  // Without labels. It has categories only if the input is a data set.
  const labels::LabelSet& set() const { return set_; }
  // Reads the next, which there must be, and gives its index. Throws InputError.
  std::size_t Next(ColourImage& image);

 private:
  labels::LabelSet set_;
  std::optional<VideoReader> video_;
  std::mutex mutex_;
  std::size_t next_ = 0;
};

}  // namespace stillmap
