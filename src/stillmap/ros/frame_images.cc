#include "stillmap/ros/frame_images.h"

#include "stillmap/io/recording/source_reader.h"

namespace stillmap::ros {
namespace {

GivenImage ImageOf(const Received& message, std::string_view name) {
  MessageReader reader = message.Open();
  GivenImage image = TakeAnyImage(reader, message.kind);
  image.name = name;
  return image;
}

}  // namespace

FrameImages::FrameImages(const ReceivedFrame& frame, const NodeSettings& settings)
    : image_(ImageOf(*frame.lead, "the image")),
      sources_{frame.lead->stamp, frame.lead->stamp, &image_} {
  if (settings.Uses(TopicRole::kRight)) {
    partner_ = ImageOf(*frame.partner, "the right image");
    sources_.right = &partner_;
  } else if (frame.partner) {
    partner_ = ImageOf(*frame.partner, "the depth");
    sources_.depth = &partner_;
    sources_.depth_time = frame.partner->stamp;
  }
}

}  // namespace stillmap::ros
