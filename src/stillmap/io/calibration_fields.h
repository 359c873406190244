#pragma once

#include <Eigen/Core>
#include <optional>
#include <string_view>

#include "stillmap/core/rig.h"
#include "stillmap/io/yaml_file.h"

// What calibration files have in common. Faults are InputErrors that name the file and line.
namespace stillmap {

struct CameraKeys {
  std::string_view size;
  std::string_view model;
  std::string_view distortion;
};

// The focal lengths and the principal point are under "intrinsics".
Camera ReadCamera(YamlSection& section, const CameraKeys& keys);

// By the keys that EuRoC and Kalibr use. Any that is missing keeps its default.
NoiseDensities ReadNoiseDensities(YamlSection& section);

// Nothing if the left three columns are not close to a rotation.
std::optional<Pose> PoseOfMatrix(const Eigen::Matrix<double, 3, 4>& matrix);

}  // namespace stillmap
