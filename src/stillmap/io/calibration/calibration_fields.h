#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>
#include <string_view>

#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/yaml_file.h"

// What calibration files have in common. Faults are InputErrors.
namespace stillmap {

YamlSection RequiredSection(YamlSection& parent, std::string_view key);

// One number under each key, which follows the prefix.
std::vector<double> NumbersUnder(YamlSection& section, std::initializer_list<std::string_view> keys,
                                 std::string_view prefix = "");

// 0 without the key.
Time ReadClockShift(YamlSection& section, std::string_view key, double seconds_per_unit = 1);

// 0 without the key, and for 1, which goes with depth in real metres.
double ReadDepthScale(YamlSection& section, std::string_view key);

// By any program's name for the model. `pinhole` is fx, fy, cx and cy.
Intrinsics IntrinsicsOf(std::span<const double> pinhole, std::string_view model,
                        std::vector<double> coefficients);
Camera CameraOfSize(const Intrinsics& intrinsics, double width, double height);
// For a file that states no size.
Camera CameraFor(const Intrinsics& intrinsics, const ImageHint& hint);

struct CameraKeys {
  std::string_view size;
  std::string_view model;
  std::string_view distortion;
};

// The focal lengths and the principal point are under "intrinsics". A "camera_model" is one of
// Kalibr's.
Camera ReadCamera(YamlSection& section, const CameraKeys& keys);

// By the keys that EuRoC and Kalibr use, or by these four in the same order. Any that is missing
// keeps its default.
NoiseDensities ReadNoiseDensities(YamlSection& section,
                                  const std::array<std::string_view, 4>& keys = {
                                      "gyroscope_noise_density", "accelerometer_noise_density",
                                      "gyroscope_random_walk", "accelerometer_random_walk"});

// Nothing if the left three columns are not close to a rotation.
std::optional<Pose> PoseOfMatrix(const Eigen::Matrix<double, 3, 4>& matrix);
// From a 3x4 or a 4x4 matrix.
Pose ReadPoseMatrix(YamlSection& section, std::string_view key);

}  // namespace stillmap
