#pragma once

#include <functional>
#include <string>

namespace stillmap {

// What a device is asked for. 0 leaves it as it is set.
struct CameraMode {
  int width = 0;
  int height = 0;
  double frames_per_second = 0;
};

struct CaptureFormat {
  bool is_mjpeg = false;
  std::string warning{};  // If no format reaches the rate that was asked for.
};

// An ioctl on a V4L2 device. It returns whether it succeeded.
using DeviceControl = std::function<bool(unsigned long request, void* argument)>;

// Raw images lose nothing, but over USB 2 large ones come at a few a second. MJPEG is then taken.
CaptureFormat ChooseCaptureFormat(const DeviceControl& control, CameraMode mode);

}  // namespace stillmap
