#include "stillmap/app/photo_source.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/image_file.h"
#include "stillmap/labels/label_files.h"
#include "stillmap/labels/photos.h"

namespace stillmap {

PhotoSource::PhotoSource(const std::filesystem::path& input) {
  if (!exists(input)) throw InputError(input.string() + " does not exist.");
  if (labels::IsLabelSet(input)) {
    set_ = labels::ReadLabelSet(input, "val", labels::ImageUse::kChecked);
    set_.labels.clear();
  } else if (is_directory(input)) {
    set_ = labels::PhotosIn(is_directory(input / "rgb") ? input / "rgb" : input);
  } else if (HasExtension(input, {".png", ".jpg", ".jpeg"})) {
    set_ = labels::PhotosOf({&input, 1});
  } else {
    const std::int64_t frames = std::ssize(ReadVideoTimes(input));
    for (std::int64_t frame = 1; frame <= frames; ++frame) {
      set_.photos.push_back({frame, fmt::format("{:06}.jpg", frame)});
    }
    video_.emplace(input);
  }
}

std::size_t PhotoSource::Next(ColourImage& image) {
  std::unique_lock lock(mutex_);
  const std::size_t index = next_++;
  if (video_) {
    video_->Read(index, image);
    return index;
  }
  lock.unlock();
  image = ReadColourImage(set_.images / set_.photos[index].file);
  return index;
}

}  // namespace stillmap
