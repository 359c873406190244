#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "stillmap/core/detection.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/recording/source.h"

namespace stillmap {

inline constexpr const char* kMaskLabelsFile = "labels.txt";

// Masks that were made elsewhere: a PNG file for each frame, and perhaps a table of the classes
// that their values stand for. Faults are InputErrors.
class MaskFolder {
 public:
  // Without the table there is one class, which has every value but 0.
  explicit MaskFolder(std::filesystem::path folder);

  bool has_labels() const { return has_labels_; }
  const std::vector<std::string>& class_names() const { return class_names_; }

  // Gives each frame the file that has its image's name, its time, or its number in a video.
  // Returns how many have one, and refuses a folder that has none of them.
  std::size_t Attach(std::span<FrameSources> frames) const;

  // For an image of this size. The mask may have another, of the same proportions.
  Detections Read(const std::filesystem::path& file, int width, int height) const;

 private:
  void ReadLabels(const std::filesystem::path& path);

  std::filesystem::path folder_;
  bool has_labels_ = false;
  std::vector<std::string> class_names_;
  std::vector<int> classes_;  // By value; -1 for none.
  bool has_instances_ = false;
};

}  // namespace stillmap
