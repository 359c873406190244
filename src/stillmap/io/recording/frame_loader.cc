#include "stillmap/io/recording/frame_loader.h"

#include <fmt/core.h>

#include "stillmap/io/recording/stretching.h"

namespace stillmap {
namespace {

[[noreturn]] void RefuseSize(const Source& source, const std::array<int, 2>& size, int width,
                             int height) {
  throw InputError(fmt::format("{} is {}x{} but the recording is {}x{}.", NameOf(source), size[0],
                               size[1], width, height));
}

void Quantise(const Image<float>& reals, float factor, DepthImage& whole) {
  whole.Resize(reals.width(), reals.height());
  std::ranges::transform(reals.pixels(), whole.pixels().begin(), [factor](float real) {
    const float units = real * factor + 0.5F;
    return static_cast<std::uint16_t>(units > 0 && units < UINT16_MAX ? units : 0);
  });
}

}  // namespace

void FrameLoader::Load(const FrameSources& sources, Frame& frame) {
  frame.time = sources.time;
  frame.depth_time = sources.depth_time;
  frame.detections.reset();
  LoadColour(sources.colour, unit_.camera, frame.colour);
  if (unit_.right) {
    if (!Exists(sources.right)) throw InputError(NameOf(sources.colour) + " has no right image.");
    LoadColour(sources.right, unit_.right->camera, frame.right);
  }
  if (Exists(sources.depth)) LoadDepth(sources.depth, frame.depth);
  if (!sources.mask.empty()) {
    frame.detections = masks_->Read(sources.mask, frame.colour.width(), frame.colour.height());
  }
}

void FrameLoader::LoadColour(const Source& source, const Camera& camera, ColourImage& image) {
  reader_.ReadColour(source, image, decoding_.shift);
  if (image.width() == camera.width() && image.height() == camera.height()) return;
  RefuseSize(source, {image.width(), image.height()}, camera.width(), camera.height());
}

void FrameLoader::LoadDepth(const Source& source, DepthImage& image) {
  reader_.ReadDepth(source, depth_);
  DepthImage& whole = depth_.whole;
  if (depth_.is_real != decoding_.has_real_depth) {
    throw InputError(NameOf(source) + " has another encoding than the first depth image.");
  }
  if (depth_.is_real) {
    Quantise(depth_.real,
             static_cast<float>(unit_.depth_units_per_metre / decoding_.depth_units_per_metre),
             whole);
  }
  const std::array size = {whole.width(), whole.height()};
  const std::array wanted = {unit_.camera.width(), unit_.camera.height()};
  if (const DepthRegistration* const registration = decoding_.registration.get()) {
    if (size != std::array{registration->width(), registration->height()}) {
      RefuseSize(source, size, registration->width(), registration->height());
    }
    registration->Apply(whole, image);
  } else if (size == wanted) {
    std::swap(whole, image);
  } else if (HaveSameProportions(size, wanted)) {
    Stretch(whole, wanted[0], wanted[1], image);
  } else {
    RefuseSize(source, size, wanted[0], wanted[1]);
  }
}

bool IsBlack(const ColourImage& image) {
  constexpr int kMaxNoise = 3;
  return std::ranges::all_of(image.pixels(),
                             [](const Rgb& pixel) { return std::ranges::max(pixel) <= kMaxNoise; });
}

}  // namespace stillmap
