#include "stillmap/core/rig.h"

namespace stillmap {

Rig Rig::WithoutCameras() const {
  if (!has_camera()) return *this;
  Rig part = OfLidar();
  if (!rig_from_lidar) return part;
  const Pose lidar_from_rig = rig_from_lidar->Inverse();
  if (imu) part.imu = {lidar_from_rig * imu->rig_from_imu, imu->noise, imu->time_offset};
  if (base) part.base = {lidar_from_rig * base->rig_from_base, base->radius_metres};
  return part;
}

}  // namespace stillmap
