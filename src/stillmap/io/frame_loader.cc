#include "stillmap/io/frame_loader.h"

#include <fmt/core.h>

namespace stillmap {
namespace {

void RequireSize(const std::filesystem::path& path, const ColourImage& image,
                 const Camera& camera) {
  if (image.width() == camera.width() && image.height() == camera.height()) return;
  throw InputError(fmt::format("{} is {}x{} but the recording is {}x{}.", path.string(),
                               image.width(), image.height(), camera.width(), camera.height()));
}

}  // namespace

void FrameLoader::Read(const FrameFiles& files, Frame& frame) {
  frame.time = files.time;
  frame.depth_time = files.depth_time;
  if (files.video_frame) {
    if (!video_) video_.emplace(files.colour);
    video_->Read(*files.video_frame, frame.colour);
  } else {
    images_.ReadColour(files.colour, frame.colour);
  }
  if (!files.right.empty()) images_.ReadColour(files.right, frame.right);
  frame.detections.reset();
  if (!files.mask.empty()) {
    frame.detections =
        masks_->Read(files.mask, frame.colour.width(), frame.colour.height(), images_);
  }
  if (files.depth.empty()) return;
  images_.ReadDepth(files.depth, frame.depth);
  if (frame.depth.width() != frame.colour.width() ||
      frame.depth.height() != frame.colour.height()) {
    throw UnusableImageError(fmt::format(
        "{} is {}x{} but its colour image is {}x{}. Depth must be registered to colour.",
        files.depth.string(), frame.depth.width(), frame.depth.height(), frame.colour.width(),
        frame.colour.height()));
  }
}

void FrameLoader::Load(const FrameFiles& files, const Rig& rig, Frame& frame) {
  Read(files, frame);
  RequireSize(files.colour, frame.colour, rig.camera);
  if (!rig.right) return;
  if (files.right.empty()) throw InputError(files.colour.string() + " has no right image.");
  RequireSize(files.right, frame.right, rig.right->camera);
}

}  // namespace stillmap
