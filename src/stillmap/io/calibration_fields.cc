#include "stillmap/io/calibration_fields.h"

#include <fmt/core.h>

#include <cmath>

#include "stillmap/core/error.h"
#include "stillmap/io/image_file.h"

namespace stillmap {
namespace {

Lens ReadLens(YamlSection& section, std::string_view key) {
  const std::string model = section.Text(key).value_or("pinhole");
  if (model == "fisheye" || model == "equidistant") return Lens::kFisheye;
  if (model != "pinhole" && model != "radial-tangential" && model != "radtan") {
    section.Fail(key, fmt::format("the model \"{:.40}\" is not supported. Expected pinhole "
                                  "(radial-tangential) or fisheye (equidistant)",
                                  model));
  }
  return Lens::kPinhole;
}

}  // namespace

Camera ReadCamera(YamlSection& section, const CameraKeys& keys) {
  const std::vector<double> size = section.Numbers(keys.size, 2);
  for (const double side : size) {
    if (side < 1 || side > kMaxImageSide || side != std::round(side)) {
      section.Fail(keys.size,
                   fmt::format("expected [width, height], each from 1 to {}", kMaxImageSide));
    }
  }
  const std::vector<double> k = section.Numbers("intrinsics", 4);
  const Lens lens = ReadLens(section, keys.model);
  std::vector<double> d;
  if (const auto texts = section.Texts(keys.distortion)) {
    d = section.Numbers(keys.distortion, lens == Lens::kFisheye || texts->size() == 4 ? 4 : 5);
  }
  d.resize(5);
  const Intrinsics intrinsics =
      lens == Lens::kFisheye
          ? Intrinsics{k[0], k[1], k[2], k[3], d[0], d[1], 0, 0, d[2], d[3], lens}
          : Intrinsics{k[0], k[1], k[2], k[3], d[0], d[1], d[2], d[3], d[4]};
  try {
    return {intrinsics, static_cast<int>(size[0]), static_cast<int>(size[1])};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", section.Origin("intrinsics"), error.what()));
  }
}

NoiseDensities ReadNoiseDensities(YamlSection& section) {
  NoiseDensities noise;
  const auto read = [&](std::string_view key, double& density) {
    density = section.NumberOr(key, density);
    if (density < 1e-9 || density > 10) section.Fail(key, "expected a value from 1e-9 to 10");
  };
  read("gyroscope_noise_density", noise.gyroscope);
  read("accelerometer_noise_density", noise.accelerometer);
  read("gyroscope_random_walk", noise.gyroscope_walk);
  read("accelerometer_random_walk", noise.accelerometer_walk);
  return noise;
}

std::optional<Pose> PoseOfMatrix(const Eigen::Matrix<double, 3, 4>& matrix) {
  // Rounding in a file stays well below this; a wrong column does not.
  constexpr double kMaxDefect = 0.05;
  Eigen::Matrix3d rotation = matrix.leftCols<3>();
  const auto defect = [&]() -> Eigen::Matrix3d {
    return rotation.transpose() * rotation - Eigen::Matrix3d::Identity();
  };
  if (!(defect().norm() <= kMaxDefect) || rotation.determinant() < 0) return std::nullopt;
  // Newton's iteration towards the nearest rotation.
  for (int step = 0; step < 4; ++step) rotation -= 0.5 * rotation * defect();
  return Pose{rotation, matrix.col(3)};
}

}  // namespace stillmap
