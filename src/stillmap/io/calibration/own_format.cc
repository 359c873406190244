#include "stillmap/io/calibration/own_format.h"

#include <fmt/core.h>
#include <fmt/format.h>

#include <cmath>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"

namespace stillmap {
namespace {

// Version 2 adds the base. Files without one are written as version 1.
constexpr int kCalibrationVersion = 2;
constexpr CameraKeys kOwnKeys{"size", "model", "distortion"};

Pose ReadExtrinsics(YamlSection& section, std::string_view key) {
  const std::vector<double> v = section.Numbers(key, 7);
  const Eigen::Quaterniond turn(v[6], v[3], v[4], v[5]);
  if (std::abs(turn.norm() - 1) > 0.01) {
    section.Fail(key, "expected [x, y, z, qx, qy, qz, qw], with a quaternion of length 1");
  }
  return {turn.normalized().toRotationMatrix(), {v[0], v[1], v[2]}};
}

std::string FormatExtrinsics(const Pose& pose) {
  return fmt::format("[{:.12g}, {:.12g}]  # x, y, z, qx, qy, qz, qw",
                     fmt::join(pose.translation, ", "),
                     fmt::join(Eigen::Quaterniond(pose.rotation).coeffs(), ", "));
}

std::string FormatImu(const std::filesystem::path& file, std::string_view extrinsics_key,
                      const Pose& extrinsics, const NoiseDensities& noise) {
  return fmt::format(
      "imu:\n  file: {}\n  {}: {}\n"
      "  gyroscope_noise_density: {}\n  accelerometer_noise_density: {}\n"
      "  gyroscope_random_walk: {}\n  accelerometer_random_walk: {}\n",
      QuoteForYaml(file.string()), extrinsics_key, FormatExtrinsics(extrinsics), noise.gyroscope,
      noise.accelerometer, noise.gyroscope_walk, noise.accelerometer_walk);
}

bool IsRectified(const Camera& left, const RightCamera& right) {
  const auto& [rotation, move] = right.right_from_left;
  return right.camera.intrinsics() == left.intrinsics() && right.camera.width() == left.width() &&
         right.camera.height() == left.height() && rotation.isIdentity(0) && move.x() < 0 &&
         move.tail<2>().isZero(0);
}

std::string FormatCamera(const Camera& camera, std::string_view indent) {
  const Intrinsics& c = camera.intrinsics();
  const bool is_fisheye = c.lens == Lens::kFisheye;
  return fmt::format(
      "{0}size: [{1}, {2}]\n"
      "{0}model: {3}\n"
      "{0}intrinsics: [{4}, {5}, {6}, {7}]  # fx, fy, cx, cy\n"
      "{0}distortion: [{8}]  # {9}\n",
      indent, camera.width(), camera.height(), is_fisheye ? "fisheye" : "pinhole", c.fx, c.fy, c.cx,
      c.cy, fmt::join(c.Coefficients(), ", "),
      is_fisheye ? "k1, k2, k3, k4" : "k1, k2, p1, p2, k3");
}

Base ReadBase(YamlSection& section) {
  constexpr double kMaxRadiusMetres = 5;
  Base base{ReadExtrinsics(section, "camera_from_base"),
            section.NumberOr("radius", Base::kLeastRadiusMetres)};
  if (!(base.radius_metres > 0 && base.radius_metres <= kMaxRadiusMetres)) {
    section.Fail("radius", "expected metres, above 0 and up to 5");
  }
  section.RefuseUnknownKeys();
  return base;
}

}  // namespace

Calibration ReadOwnCalibration(YamlSection& file) {
  file.RequireVersion(kCalibrationVersion);
  Calibration calibration{Rig::Of({ReadCamera(file, kOwnKeys), file.NumberOr("depth_scale", 0)})};
  calibration.format = "Stillmap";
  Rig& rig = calibration.rig;
  CameraUnit& unit = rig.main_camera();
  if (file.Has("depth_scale") && unit.depth_units_per_metre < 1) {
    file.Fail("depth_scale", "expected the units in a metre, such as 1000");
  }
  const double baseline = file.NumberOr("baseline", 0);
  if (baseline < 0) file.Fail("baseline", "expected the metres to the right camera");
  if (baseline > 0) unit.right = {unit.camera, {.translation = {-baseline, 0, 0}}};
  if (std::optional<YamlSection> right = file.Section("right")) {
    if (unit.right) file.Fail("right", "give this or a baseline, not both");
    unit.right = {ReadCamera(*right, kOwnKeys), ReadExtrinsics(*right, "right_from_left")};
    right->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> depth = file.Section("depth")) {
    calibration.depth = {ReadCamera(*depth, kOwnKeys), ReadExtrinsics(*depth, "camera_from_depth")};
    depth->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> imu = file.Section("imu")) {
    calibration.imu_file = imu->Text("file").value_or("");
    rig.PlaceImu(ReadExtrinsics(*imu, "camera_from_imu"), ReadNoiseDensities(*imu));
    imu->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> lidar = file.Section("lidar")) {
    calibration.lidar_folder = lidar->Text("folder").value_or("");
    rig.Place(kLidarId, ReadExtrinsics(*lidar, "camera_from_lidar"));
    lidar->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> base = file.Section("base")) rig.base = ReadBase(*base);
  file.RefuseUnknownKeys();
  return calibration;
}

void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  const CameraUnit& unit = rig.main_camera();
  std::string text = fmt::format("version: {}\n{}", rig.base ? kCalibrationVersion : 1,
                                 FormatCamera(unit.camera, ""));
  if (unit.depth_units_per_metre > 0) {
    text += fmt::format("depth_scale: {}  # Units per metre\n", unit.depth_units_per_metre);
  }
  if (unit.right && IsRectified(unit.camera, *unit.right)) {
    text += fmt::format("baseline: {}  # Metres to the right camera\n",
                        -unit.right->right_from_left.translation.x());
  } else if (unit.right) {
    text += fmt::format("right:\n{}  right_from_left: {}\n", FormatCamera(unit.right->camera, "  "),
                        FormatExtrinsics(unit.right->right_from_left));
  }
  if (rig.Has(kImuId)) {
    text +=
        FormatImu(calibration.imu_file, "camera_from_imu", rig.RigFrom(kImuId), rig.imu_noise());
  }
  if (rig.Has(kLidarId)) {
    text += fmt::format("lidar:\n  folder: {}\n  camera_from_lidar: {}\n",
                        QuoteForYaml(calibration.lidar_folder.string()),
                        FormatExtrinsics(rig.RigFrom(kLidarId)));
  }
  if (rig.base) {
    text += fmt::format("base:\n  camera_from_base: {}\n  radius: {:g}\n",
                        FormatExtrinsics(rig.base->rig_from_base), rig.base->radius_metres);
  }
  WriteFileAtomically(path, text);
}

bool IsLidarCalibration(const std::filesystem::path& path) {
  constexpr std::size_t kTellingBytes = 1 << 14;
  const std::string start = ToUtf8(StartOfFile(path, kTellingBytes));
  return (Contains(start, "lidar_from_imu") || Contains(start, "lidar_from_body")) &&
         !Contains(start, "intrinsics");
}

Calibration ReadLidarCalibration(const std::filesystem::path& path) {
  YamlSection file = ReadYaml(path);
  file.RequireVersion(kCalibrationVersion);
  Calibration calibration{.rig = Rig::OfLidar(), .format = "Stillmap"};
  if (std::optional<YamlSection> imu = file.Section("imu")) {
    calibration.imu_file = imu->Text("file").value_or("");
    calibration.rig.PlaceImu(ReadExtrinsics(*imu, "lidar_from_imu"), ReadNoiseDensities(*imu));
    imu->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> odometry = file.Section("odometry")) {
    calibration.rig.Place(kOdometryId, ReadExtrinsics(*odometry, "lidar_from_body"));
    calibration.rig.base = {calibration.rig.RigFrom(kOdometryId)};
    odometry->RefuseUnknownKeys();
  }
  file.RefuseUnknownKeys();
  return calibration;
}

void WriteLidarCalibration(const std::filesystem::path& path, const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  std::string text = "version: 1\n";
  if (rig.Has(kImuId)) {
    text += FormatImu(calibration.imu_file, "lidar_from_imu", rig.RigFrom(kImuId), rig.imu_noise());
  }
  if (rig.Has(kOdometryId)) {
    text += fmt::format("odometry:\n  lidar_from_body: {}\n",
                        FormatExtrinsics(rig.RigFrom(kOdometryId)));
  }
  WriteFileAtomically(path, text);
}

Calibration ReadAnyCalibration(const std::filesystem::path& path) {
  return IsLidarCalibration(path) ? ReadLidarCalibration(path) : ReadCalibration(path);
}

}  // namespace stillmap
