#pragma once

#include "stillmap/io/recording/recording.h"
#include "stillmap/places/graph/traversal.h"

namespace stillmap::places {

// The images of a recording or video; or of a plain folder or one file, which may be of any sizes.
class ImageSequence {
 public:
  // The image is empty if there is a fault. It returns whether to go on.
  using Visit = std::function<bool(std::size_t index, ColourImage image, const std::string& fault)>;

  // Throws InputError.
  ImageSequence(const std::filesystem::path& path, SensorOverrides overrides, bool use_thread);

  std::size_t size() const { return recording_ ? recording_->frames.size() : files_.size(); }
  // If it is calibrated.
  const std::optional<Camera>& camera() const { return camera_; }
  // How many frames make half a second, or 1 for files that have no clock.
  std::size_t UsualStride() const;

  // The indices are in order.
  void Read(std::span<const std::size_t> indices, const Visit& visit) const;

 private:
  std::vector<std::filesystem::path> files_;
  std::optional<Recording> recording_;
  std::optional<Camera> camera_;
  bool use_thread_;
};

// A chain of places, each with the next `views` of the chosen images. The sequence must outlast it.
Traversal TraversalOf(const ImageSequence& images, std::vector<std::size_t> chosen, int views,
                      std::function<void(std::size_t index, const std::string& fault)> on_fault);

}  // namespace stillmap::places
