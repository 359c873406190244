#include "stillmap/io/capture_format.h"

#include <linux/videodev2.h>

#include "support/checks.h"

namespace stillmap::test {
namespace {

// A webcam on USB 2, which is set to 1280x720. Its raw images slow down as they grow.
bool ControlWebcam(unsigned long request, void* argument) {
  if (request == VIDIOC_G_FMT) {
    v4l2_pix_format& format = static_cast<v4l2_format*>(argument)->fmt.pix;
    format.width = 1280;
    format.height = 720;
    return true;
  }
  if (request == VIDIOC_ENUM_FMT) {
    auto& format = *static_cast<v4l2_fmtdesc*>(argument);
    format.pixelformat = format.index == 0 ? V4L2_PIX_FMT_YUYV : V4L2_PIX_FMT_MJPEG;
    format.flags = format.index == 0 ? 0 : V4L2_FMT_FLAG_COMPRESSED;
    return format.index < 2;
  }
  auto& entry = *static_cast<v4l2_frmivalenum*>(argument);
  const bool is_slow = entry.pixel_format == V4L2_PIX_FMT_YUYV && entry.width > 640;
  entry.type = V4L2_FRMIVAL_TYPE_DISCRETE;
  entry.discrete = {entry.index + 1, is_slow ? 10U : 30U};
  return entry.index < 2;
}

TEST(CaptureFormat, TakesMjpegOnlyWhereRawImagesMissTheRate) {
  EXPECT_FALSE(ChooseCaptureFormat(ControlWebcam, {640, 480}).is_mjpeg);
  EXPECT_FALSE(ChooseCaptureFormat(ControlWebcam, {1920, 1080, 10}).is_mjpeg);
  for (const CameraMode& mode : {CameraMode{1920, 1080}, CameraMode{}}) {
    const CaptureFormat format = ChooseCaptureFormat(ControlWebcam, mode);
    EXPECT_TRUE(format.is_mjpeg);
    EXPECT_EQ(format.warning, "");
  }
}

TEST(CaptureFormat, NamesARateThatNoFormatReaches) {
  EXPECT_THAT(ChooseCaptureFormat(ControlWebcam, {1280, 720, 60}).warning,
              testing::HasSubstr("at most 30 frames a second at 1280x720"));
}

}  // namespace
}  // namespace stillmap::test
