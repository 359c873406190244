#include "stillmap/places/graph/image_sequence.h"

#include <fmt/core.h>

#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/recording/frame_stream.h"

namespace stillmap::places {
namespace {

// Returns the fault, if any.
std::string ReadImage(const std::filesystem::path& file, ColourImage& image) {
  try {
    image = ReadColourImage(file);
    return {};
  } catch (const InputError& error) {
    image = {};
    return error.what();
  }
}

}  // namespace

ImageSequence::ImageSequence(const std::filesystem::path& path, SensorOverrides overrides,
                             bool use_thread)
    : use_thread_(use_thread) {
  const bool has_lens_flag = !overrides.calibration.empty() || overrides.intrinsics;
  if (is_regular_file(path) && HasExtension(path, {".png", ".jpg", ".jpeg"})) {
    if (has_lens_flag) throw InputError("a calibration goes with a folder, and not one image.");
    files_ = {path};
    return;
  }
  const Layout layout = FindLayout(path, overrides);
  if (layout.name == "image folder") files_ = ImagesIn(path);
  if (!files_.empty() && !has_lens_flag && !layout.calibration) return;
  overrides.sensors = {CameraKind::kMono};
  overrides.guesses_lens = true;
  Recording recording = OpenCameraRecording(path, layout, overrides);
  if (!recording.calibration_source.empty()) camera_ = recording.rig.main_camera().camera;
  if (files_.empty()) recording_ = std::move(recording);
}

std::size_t ImageSequence::UsualStride() const {
  if (!recording_ || size() < 2) return 1;
  const double seconds = ToSeconds(recording_->frames.back().time - recording_->frames[0].time);
  return std::max(std::lround((size() - 1) / std::max(2 * seconds, 1.)), 1L);
}

void ImageSequence::Read(std::span<const std::size_t> indices, const Visit& visit) const {
  if (!recording_) {
    for (const std::size_t index : indices) {
      ColourImage image;
      const std::string fault = ReadImage(files_[index], image);
      if (!visit(index, std::move(image), fault)) return;
    }
    return;
  }
  Recording part = *recording_;
  part.frames.clear();
  for (const std::size_t index : indices) part.frames.push_back(recording_->frames[index]);
  FrameStream stream(part, use_thread_ ? 1 : 0);
  for (const std::size_t index : indices) {
    const auto& [sensor, time, content, fault] = *stream.Next();
    if (!visit(index, fault.empty() ? std::get<Frame>(content).colour : ColourImage(), fault)) {
      return;
    }
  }
}

Traversal TraversalOf(const ImageSequence& images, std::vector<std::size_t> chosen, int views,
                      std::function<void(std::size_t, const std::string&)> on_fault) {
  if (chosen.size() % views != 0) {
    throw InputError(fmt::format("--views {}: {} images do not divide into places of so many.",
                                 views, chosen.size()));
  }
  Traversal traversal{ChainOf(chosen.size() / views)};
  for (int i = 0; i < std::ssize(chosen); ++i) traversal.places_of_views.push_back(i / views);
  traversal.show = [&images, chosen = std::move(chosen), on_fault = std::move(on_fault)](
                       std::span<const std::size_t> wanted, const Traversal::Visit& visit) {
    std::vector<std::size_t> indices;
    for (const std::size_t view : wanted) indices.push_back(chosen[view]);
    auto view = wanted.begin();
    images.Read(indices, [&](std::size_t index, ColourImage image, const std::string& fault) {
      if (!fault.empty()) on_fault(index, fault);
      visit(*view++, {std::move(image)});
      return true;
    });
  };
  return traversal;
}

}  // namespace stillmap::places
