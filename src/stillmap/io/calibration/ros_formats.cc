#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/camera_info.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/calibration/ros_pair.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

CameraInfo ReadRosCameraInfo(YamlSection& file) {
  // As in a saved file, in ROS 1's message, and in ROS 2's.
  const auto key = [&](std::initializer_list<std::string_view> names) {
    const auto* const found =
        std::ranges::find_if(names, [&](auto name) { return file.Has(name); });
    return found == names.end() ? *names.begin() : *found;
  };
  CameraInfo info;
  info.width = file.Numbers(key({"image_width", "width"}), 1)[0];
  info.height = file.Numbers(key({"image_height", "height"}), 1)[0];
  info.model = file.Text("distortion_model").value_or("");
  std::ranges::copy(file.Numbers(key({"camera_matrix", "K", "k"}), 9), info.matrix.begin());
  if (const auto name = key({"distortion_coefficients", "D", "d"}); file.Has(name)) {
    info.distortion = file.Matrix(name);
  }
  if (const auto name = key({"rectification_matrix", "R", "r"}); file.Has(name)) {
    std::ranges::copy(file.Numbers(name, 9), info.rectification.begin());
  }
  if (const auto name = key({"projection_matrix", "P", "p"}); file.Has(name)) {
    std::ranges::copy(file.Numbers(name, 12), info.projection.begin());
  }
  if (std::optional<YamlSection> region = file.Section("roi");
      region && region->NumberOr("width", 0) > 0) {
    info.Crop(region->NumberOr("x_offset", 0), region->NumberOr("y_offset", 0),
              region->NumberOr("width", 0), region->NumberOr("height", 0));
  }
  return info;
}

// Each of its values follows a line that names it.
std::vector<CameraInfo> ReadIniCameras(const fs::path& path) {
  std::vector<std::map<std::string, std::vector<double>>> sections;
  std::string key;
  for (TextTable table(path, true); table.NextRow();) {
    const std::string first = Lowered(table.fields()[0]);
    if (first.empty()) continue;  // A comment, after a semicolon.
    if (first == "[image]" || sections.empty()) sections.emplace_back();
    if (first.find_first_of("+-.0123456789") != 0) {
      key = first;
      continue;
    }
    for (std::size_t i = 0; i < table.fields().size(); ++i) {
      sections.back()[key].push_back(table.NumberAt(i));
    }
  }
  std::vector<CameraInfo> cameras;
  for (auto& section : sections) {
    const auto numbers = [&](const std::string& name, std::size_t count) {
      if (section[name].size() == count) return section[name];
      throw InputError(fmt::format("{}: expected {} numbers after \"{}\", but found {}.",
                                   path.string(), count, name, section[name].size()));
    };
    CameraInfo& info = cameras.emplace_back();
    info.width = numbers("width", 1)[0];
    info.height = numbers("height", 1)[0];
    info.distortion = section["distortion"];
    std::ranges::copy(numbers("camera", 9), info.matrix.begin());
    std::ranges::copy(numbers("rectification", 9), info.rectification.begin());
    std::ranges::copy(numbers("projection", 12), info.projection.begin());
  }
  if (cameras.empty()) throw InputError(path.string() + " holds no camera.");
  return cameras;
}

Calibration CalibrationOfInfos(std::span<const CameraInfo> infos, const std::string& origin,
                               const ImageHint& hint) {
  return WithOrigin(origin, [&] {
    Calibration calibration{.rig = Rig::Of({infos[0].ToCamera(hint.is_rectified)}),
                            .format = "ROS"};
    if (infos.size() > 1) {
      AddRosPair({&infos[0], &infos.back(), hint.is_rectified}, hint.readings, calibration);
    }
    return calibration;
  });
}

}  // namespace

Calibration ReadRosYaml(YamlSection& file, const fs::path& path, const ImageHint& hint) {
  std::vector infos = {ReadRosCameraInfo(file)};
  std::string name = path.filename().string();
  if (const std::size_t at = name.rfind("left"); at != std::string::npos) {
    if (const fs::path right = path.parent_path() / name.replace(at, 4, "right");
        fs::exists(right)) {
      YamlSection right_file = ReadYaml(right);
      infos.push_back(ReadRosCameraInfo(right_file));
    }
  }
  return CalibrationOfInfos(infos, path.string(), hint);
}

Calibration ReadRosIni(const fs::path& path, const ImageHint& hint) {
  return CalibrationOfInfos(ReadIniCameras(path), path.string(), hint);
}

}  // namespace stillmap
