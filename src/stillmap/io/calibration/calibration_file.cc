#include "stillmap/io/calibration/calibration_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/text_encoding.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr const char* kKittiRawFile = "calib_cam_to_cam.txt";

bool HasLine(std::string_view text, std::initializer_list<std::string_view> starts) {
  while (!text.empty()) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n\""), text.size()));
    if (std::ranges::any_of(starts, [&](auto start) { return text.starts_with(start); })) {
      return true;
    }
    text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
  }
  return false;
}

bool IsRosIni(std::string_view text) { return HasLine(text, {"[image]"}); }
bool IsKittiOdometry(std::string_view text) { return HasLine(text, {"P0:", "P2:"}); }
bool IsKittiRaw(std::string_view text) { return HasLine(text, {"S_00:", "S_02:", "P_rect_0"}); }

// `rostopic echo` prints message after message, with a line of dashes after each.
std::string FirstDocumentOfPrintout(const std::string& text) {
  const std::size_t model = text.find("distortion_model:");
  return text.substr(0,
                     text.starts_with("header:") ? text.find("\n---", model) : std::string::npos);
}

// The file that speaks for the rest. Empty if there is none.
fs::path MainFileIn(const fs::path& folder) {
  for (const std::string_view name : std::initializer_list<std::string_view>{
           kCalibrationFile, "mav0/cam0/sensor.yaml", "cam0/sensor.yaml", "sensor.yaml",
           kKittiRawFile, "calib.txt", "left.yaml"}) {
    if (fs::exists(folder / name)) return folder / name;
  }
  std::vector<fs::path> chains = FilesIn(folder, {".yaml", ".yml"});
  std::erase_if(chains, [](const fs::path& path) {
    const std::string name = Lowered(path.stem().string());
    return !Contains(name, "camchain") && !Contains(name, "cam_chain");
  });
  // Kalibr leaves the cameras' chain beside the one that adds the IMU.
  if (chains.size() > 1) {
    std::erase_if(chains,
                  [](const fs::path& path) { return !Contains(path.stem().string(), "imucam"); });
  }
  return chains.size() == 1 ? chains[0] : "";
}

std::optional<Calibration> ReadJsonCalibration(YamlSection& file) {
  if (file.Has("value0")) return ReadBasaltCalibration(file);
  if (file.Has("intrinsic_matrix")) return ReadOpen3dCamera(file);
  if (file.HoldsSection("camera") && !file.Has("version")) return ReadReplicaCamera(file);
  return std::nullopt;
}

std::optional<Calibration> ReadYamlCalibration(YamlSection& file, const fs::path& path,
                                               const ImageHint& hint) {
  if (file.Has("cam0")) return ReadKalibrChain(file, path);
  if (file.Has("projection_parameters") || file.Has("cam0_calib")) {
    return ReadVinsSettings(file, path);
  }
  if (file.HoldsSection("Camera") || (file.Has("Camera.cols") && !file.Has("Camera.type"))) {
    return ReadOpenVslamSettings(file, hint);
  }
  if (file.Has("Camera.fx") || file.Has("Camera1.fx") || file.Has("Camera.type")) {
    return ReadOrbSlamSettings(file, hint);
  }
  if (file.Has("camera_matrix") || file.Has("K") || file.Has("k")) {
    return ReadRosYaml(file, path, hint);
  }
  if (file.Has("resolution") && file.Has("intrinsics")) {
    const fs::path folder = fs::absolute(path).lexically_normal().parent_path();
    const bool is_of_rig = folder.filename() == "cam0" && path.filename() == "sensor.yaml";
    if (is_of_rig) return ReadEurocRig(folder.parent_path(), true, true);
    return Calibration{.rig = Rig::Of({ReadEurocCamera(file)}), .format = "EuRoC"};
  }
  if (file.Has("version") || file.Has("size") || file.Has("intrinsics")) {
    return ReadOwnCalibration(file);
  }
  return ReadJsonCalibration(file);
}

// For a file that has no camera, but belongs with one that has.
fs::path MainFileFor(const YamlSection& file, const fs::path& path) {
  const fs::path folder = fs::absolute(path).lexically_normal().parent_path();
  if (file.Has("T_BS")) return MainFileIn(folder.parent_path());
  return file.Has("imu0") || path.filename() == "body.yaml" ? MainFileIn(folder) : "";
}

Calibration ReadCalibrationFile(const fs::path& path, const ImageHint& hint, bool may_refer) {
  const KittiCameras kitti{hint.is_colour ? 2 : 0};
  if (path.filename() == "calib_velo_to_cam.txt" || path.filename() == "calib_imu_to_velo.txt") {
    return ReadKittiRaw(path.parent_path() / kKittiRawFile, kitti, hint);
  }
  const std::string text = ReadYamlText(path);
  if (IsRosIni(text)) return ReadRosIni(path, hint);
  if (IsKittiRaw(text)) return ReadKittiRaw(path, kitti, hint);
  if (IsKittiOdometry(text)) return ReadKittiOdometry(path, kitti, hint);
  if (IsBareNumbers(text)) return ReadCameraMatrix(path, hint);
  YamlSection file = ParseYaml(FirstDocumentOfPrintout(text), path.string());
  if (std::optional<Calibration> calibration = ReadYamlCalibration(file, path, hint)) {
    return std::move(*calibration);
  }
  if (const fs::path main = may_refer ? MainFileFor(file, path) : ""; !main.empty()) {
    return ReadCalibrationFile(main, hint, false);
  }
  throw InputError(fmt::format(
      "{} holds no camera in a format that is known: Stillmap's, ORB-SLAM's, Kalibr's, "
      "ROS's, EuRoC's, KITTI's, VINS's, OpenVSLAM's, Basalt's, Open3D's, Replica's, or a "
      "camera matrix.",
      path.string()));
}

}  // namespace

Calibration ReadCalibration(const fs::path& path, const ImageHint& hint) {
  if (!fs::is_directory(path)) return ReadCalibrationFile(path, hint, true);
  const fs::path main = MainFileIn(path);
  if (main.empty()) {
    throw InputError(
        fmt::format("{} holds no calibration of a usual name. Name the file.", path.string()));
  }
  return ReadCalibrationFile(main, hint, true);
}

bool IsCalibration(const fs::path& path) {
  constexpr std::size_t kTellingBytes = 1 << 14;
  if (fs::is_directory(path)) return !MainFileIn(path).empty();
  if (HasExtension(path, {".yaml", ".yml", ".ini"}) ||
      path.filename().string().starts_with("calib")) {
    return true;
  }
  const std::string start = ToUtf8(StartOfFile(path, kTellingBytes));
  // A pose matrix has as many numbers, but none like a focal length in its corner.
  try {
    if (IsBareNumbers(start) && start.size() < kTellingBytes) return ReadPinholeMatrix(path).fx > 2;
  } catch (const InputError&) {
    return false;
  }
  return IsRosIni(start) || IsKittiRaw(start) || IsKittiOdometry(start) ||
         HasLine(start, {"distortion_model:"}) || Contains(start, "\"T_imu_cam\"") ||
         Contains(start, "\"intrinsic_matrix\"");
}

}  // namespace stillmap
