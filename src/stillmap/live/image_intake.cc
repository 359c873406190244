#include "stillmap/live/image_intake.h"

#include <fmt/core.h>
#include "stillmap/io/recording/motion_sensor_choice.h"

namespace stillmap {
namespace {

CameraKind KindOf(const FrameSources& images) {
  if (Exists(images.depth) && Exists(images.right)) {
    throw InputError("a frame may have depth or a right image, but not both.");
  }
  if (Exists(images.depth)) return CameraKind::kRgbd;
  return Exists(images.right) ? CameraKind::kStereo : CameraKind::kMono;
}

FittedCameras FitToFirst(const SessionSettings& settings, const KnownSensors& known,
                         const FrameSources& first) {
  Layout layout{.depth_scale = known.depth_scale,
                .is_rectified = known.is_rectified,
                .complete_calibration = known.complete_calibration};
  if (const std::optional<Calibration>& camera = known.camera) {
    layout.calibration = [camera = *camera](const CalibrationRequest&) { return camera; };
  } else if (const std::optional<CameraInfo>& info = known.camera_info) {
    layout.calibration = [info = *info](const CalibrationRequest& request) {
      return Calibration{Rig::Of({info.ToCamera(request.images.is_rectified)})};
    };
  }
  FittedCameras fitted =
      FitCameras("the camera", layout, OverridesOf(settings), KindOf(first), {first});
  fitted.recording.frames.clear();
  PlaceOdometryOnCamera(fitted.stated.rig.Find(kOdometryId), fitted.recording.rig);
  if (!settings.uses_imu) return fitted;
  if (!fitted.stated.rig.Has(kImuId)) {
    throw InputError("imu is set, but the calibration does not give the IMU's extrinsics.");
  }
  fitted.recording.rig.Borrow(fitted.stated.rig, kImuId);
  return fitted;
}

}  // namespace

ImageIntake::ImageIntake(const SessionSettings& settings, const KnownSensors& known,
                         const FrameSources& first)
    : fitted_(FitToFirst(settings, known, first)) {}

const Message& ImageIntake::Load(const FrameSources& images) {
  constexpr std::array kKinds = {"has depth", "has a right image", "is a single image"};
  constexpr double kMaxDepthGapSeconds = 0.1;
  if (const CameraKind kind = KindOf(images); kind != rig().main_camera().kind()) {
    throw InputError(fmt::format("the frame at {} s {}, but the first one {}.",
                                 FormatTime(images.time), kKinds[static_cast<int>(kind)],
                                 kKinds[static_cast<int>(rig().main_camera().kind())]));
  }
  if (std::abs(ToSeconds(images.depth_time) - ToSeconds(images.time)) > kMaxDepthGapSeconds) {
    throw InputError(fmt::format("the image at {} s has depth of {} s, more than {} s apart.",
                                 FormatTime(images.time), FormatTime(images.depth_time),
                                 kMaxDepthGapSeconds));
  }
  message_.time = images.time;
  loader_.Load(images, std::get<Frame>(message_.content));
  return message_;
}

}  // namespace stillmap
