#include "stillmap/io/recording/image_sample.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/source_reader.h"

namespace stillmap {
namespace {

constexpr std::size_t kSampledFrames = 6;

class ImageSampler {
 public:
  void TakeFirst(const FrameSources& frame) {
    sample = {};
    TakeColour(frame.colour);
    const auto has_hue = [](const Rgb& pixel) { return pixel[0] != pixel[2]; };
    sample.colour = {image_.width(), image_.height(),
                     std::ranges::any_of(image_.pixels(), has_hue)};
    if (Exists(frame.right)) {
      TakeColour(frame.right);
      sample.right_size = {image_.width(), image_.height()};
    }
    if (!Exists(frame.depth)) return;
    sample.depth_size = TakeDepth(frame.depth);
    sample.has_real_depth = depth_.is_real;
  }

  void TakeLater(const FrameSources& frame) {
    if (sample.brightest > 0) TakeColour(frame.colour);
    if (Exists(frame.depth)) TakeDepth(frame.depth);
  }

  ImageSample sample;

 private:
  void TakeColour(const Source& source) {
    sample.brightest = std::max(sample.brightest, reader_.ReadColour(source, image_));
  }

  std::array<int, 2> TakeDepth(const Source& source) {
    constexpr int kStep = 17;
    reader_.ReadDepth(source, depth_);
    const auto take = [&](const auto& image, const auto& is_measured) {
      for (int i = 0; i < image.size(); i += kStep) {
        if (is_measured(image[i])) sample.depths.push_back(image[i]);
      }
      return std::array{image.width(), image.height()};
    };
    if (!depth_.is_real) return take(depth_.whole, IsMeasured);
    return take(depth_.real, [](float depth) { return depth > 0 && std::isfinite(depth); });
  }

  SourceReader reader_;
  ColourImage image_;
  StoredDepth depth_;
};

// One odd image is only a damaged frame, but a few unusable ones before any good one show what the
// whole recording is like.
void TakeFirstSound(std::span<const FrameSources> frames, ImageSampler& sampler) {
  constexpr int kMaxUnusable = 3;
  std::string cause;
  int unusable = 0;
  for (const FrameSources& frame : frames) {
    try {
      return sampler.TakeFirst(frame);
    } catch (const UnusableImageError& error) {
      if (unusable == 0) cause = error.what();
      if (++unusable == kMaxUnusable) break;
    } catch (const InputError& error) {
      if (cause.empty()) cause = fmt::format("no frame can be read. First, {}", error.what());
    }
  }
  throw InputError(cause);
}

}  // namespace

ImageSample SampleImages(std::span<const FrameSources> frames) {
  ImageSampler sampler;
  TakeFirstSound(frames, sampler);
  for (const std::size_t index : SpreadOver(frames.size(), kSampledFrames)) {
    try {
      if (index > 0) sampler.TakeLater(frames[index]);
    } catch (const InputError&) {
      continue;  // It is named when it is skipped.
    }
  }
  return std::move(sampler.sample);
}

}  // namespace stillmap
