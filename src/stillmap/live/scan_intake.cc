#include "stillmap/live/scan_intake.h"

#include <fmt/core.h>

#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/cloud/cloud.h"

namespace stillmap {

Rig LidarRigFor(const SessionSettings& settings, const KnownSensors& known) {
  if (!settings.segmenter.empty() || !settings.intrinsics.empty() || settings.depth_scale) {
    throw InputError("segmenter, intrinsics and depth_scale are for a camera, not for a LiDAR.");
  }
  Rig rig = settings.calibration.empty()
                ? known.lidar
                : ReadAnyCalibration(settings.calibration).rig.WithoutCameras();
  rig.Borrow(known.lidar, kOdometryId);
  rig.Borrow(known.lidar, kImuId);
  if (!settings.uses_imu) rig.sensors.erase(kImuId);
  if (settings.uses_imu && !rig.Has(kImuId)) {
    throw InputError("imu is set, but no calibration gives the IMU's extrinsics.");
  }
  return rig;
}

void CleanScan(LidarScan& scan) {
  WithOrigin("the scan", [&] { RequireFewEnoughPoints(scan.points.size()); });
  std::erase_if(scan.points,
                [](const LidarPoint& point) { return !IsReturn(point.position.cast<double>()); });
  float earliest = 0;
  for (LidarPoint& point : scan.points) {
    if (!(std::abs(point.seconds) <= kMaxScanSeconds)) {
      throw InputError(fmt::format(
          "a point's time is {:g}, but must be in seconds from the scan's own, and within {} s.",
          point.seconds, kMaxScanSeconds));
    }
    earliest = std::min(earliest, point.seconds);
    point.intensity = point.intensity > 0 ? std::min<float>(point.intensity, UINT8_MAX) : 0;
  }
  if (earliest == 0) return;
  scan.start += FromSeconds(earliest);
  for (LidarPoint& point : scan.points) point.seconds -= earliest;
}

}  // namespace stillmap
