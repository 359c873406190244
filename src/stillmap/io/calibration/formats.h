#pragma once

#include <filesystem>

#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/yaml_file.h"

// A reader for each program's calibration. All throw InputError.
namespace stillmap {

Calibration ReadOwnCalibration(YamlSection& file);
Calibration ReadOrbSlamSettings(YamlSection& file, const ImageHint& hint);

Calibration ReadOpenVslamSettings(YamlSection& file, const ImageHint& hint);

// The cameras' files that the settings name lie beside them.
Calibration ReadVinsSettings(YamlSection& file, const std::filesystem::path& path);

Calibration ReadBasaltCalibration(YamlSection& file);

Calibration ReadOpen3dCamera(YamlSection& file);
Calibration ReadReplicaCamera(YamlSection& file);

// Whether a text begins with a number, as a file of a camera matrix does.
bool IsBareNumbers(std::string_view text);
Intrinsics ReadPinholeMatrix(const std::filesystem::path& path);
Calibration ReadCameraMatrix(const std::filesystem::path& path, const ImageHint& hint);

// The IMU's noise comes from this file, or from the only one beside it that states it.
Calibration ReadKalibrChain(YamlSection& file, const std::filesystem::path& path);

// What camera_calibration saves, or a printed message. A name with "left" takes in its "right".
Calibration ReadRosYaml(YamlSection& file, const std::filesystem::path& path,
                        const ImageHint& hint);
Calibration ReadRosIni(const std::filesystem::path& path, const ImageHint& hint);

Camera ReadEurocCamera(YamlSection& file);
// `root` holds cam0. The other sensors are read only if they are wanted, and there.
Calibration ReadEurocRig(const std::filesystem::path& root, bool wants_right, bool wants_imu);
Pose ReadEurocExtrinsics(const std::filesystem::path& sensor_folder);  // body_from_sensor

// KITTI's cameras 0 and 1 are grey, and 2 and 3 in colour.
struct KittiCameras {
  int left = 0;
  bool wants_right = true;
};
Calibration ReadKittiOdometry(const std::filesystem::path& file, const KittiCameras& cameras,
                              const ImageHint& hint);
// camera_from_camera_0, since the true poses are that one's.
Pose ReadKittiOdometryExtrinsics(const std::filesystem::path& file, int camera);
// `file` is calib_cam_to_cam.txt. The extrinsics of the LiDAR and the IMU are beside it.
Calibration ReadKittiRaw(const std::filesystem::path& file, const KittiCameras& cameras,
                         const ImageHint& hint);

}  // namespace stillmap
