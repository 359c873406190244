#include "stillmap/io/capture_format.h"

#include <fmt/core.h>
#include <linux/videodev2.h>

#include <algorithm>

namespace stillmap {
namespace {

// Of formats, and of the rates of each. No real device lists so many.
constexpr unsigned kMaxListed = 256;

double HighestRate(const DeviceControl& control, unsigned pixel_format, const CameraMode& mode) {
  double highest = 0;
  for (unsigned index = 0; index < kMaxListed; ++index) {
    v4l2_frmivalenum entry{};
    entry.index = index;
    entry.pixel_format = pixel_format;
    entry.width = mode.width;
    entry.height = mode.height;
    if (!control(VIDIOC_ENUM_FRAMEINTERVALS, &entry)) break;
    const v4l2_fract period =
        entry.type == V4L2_FRMIVAL_TYPE_DISCRETE ? entry.discrete : entry.stepwise.min;
    if (period.numerator > 0) {
      highest = std::max(highest, 1.0 * period.denominator / period.numerator);
    }
  }
  return highest;
}

}  // namespace

CaptureFormat ChooseCaptureFormat(const DeviceControl& control, CameraMode mode) {
  constexpr double kUsualRate = 30;
  // 29.97 a second will do for 30.
  constexpr double kNearly = 0.95;
  v4l2_format current{};
  current.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
  if (mode.width == 0 && control(VIDIOC_G_FMT, &current)) {
    mode.width = static_cast<int>(current.fmt.pix.width);
    mode.height = static_cast<int>(current.fmt.pix.height);
  }
  double raw = 0;
  double mjpeg = 0;
  for (unsigned index = 0; index < kMaxListed; ++index) {
    v4l2_fmtdesc format{};
    format.index = index;
    format.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    if (!control(VIDIOC_ENUM_FMT, &format)) break;
    const double rate = HighestRate(control, format.pixelformat, mode);
    if (format.pixelformat == V4L2_PIX_FMT_MJPEG) mjpeg = rate;
    if ((format.flags & V4L2_FMT_FLAG_COMPRESSED) == 0) raw = std::max(raw, rate);
  }
  const double wanted = mode.frames_per_second > 0 ? mode.frames_per_second : kUsualRate;
  CaptureFormat chosen{raw < kNearly * wanted && mjpeg > raw};
  if (const double best = std::max(raw, mjpeg); best > 0 && best < kNearly * wanted) {
    chosen.warning = fmt::format("the camera gives at most {:.3g} frames a second at {}x{}.", best,
                                 mode.width, mode.height);
  }
  return chosen;
}

}  // namespace stillmap
