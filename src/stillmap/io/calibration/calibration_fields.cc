#include "stillmap/io/calibration/calibration_fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/wide_lenses.h"
#include "stillmap/io/image_file.h"

namespace stillmap {
namespace {

Lens LensOf(std::string_view model) {
  const auto is_one_of = [name = Lowered(model)](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) > 0;
  };
  if (is_one_of({"fisheye", "equidistant", "equi", "kannala_brandt", "kannalabrandt8",
                 "kannala brandt4"})) {
    return Lens::kFisheye;
  }
  // librealsense projects by the same formula under each of its three names.
  if (is_one_of({"brown conrady", "inverse brown conrady", "modified brown conrady"}) ||
      is_one_of({"", "none", "pinhole", "radial-tangential", "radtan", "plumb_bob",
                 "rational_polynomial"})) {
    return Lens::kPinhole;
  }
  throw InputError(
      fmt::format("the model \"{}\" is not supported. Expected pinhole (radial-tangential) or "
                  "fisheye (equidistant).",
                  Printable(model)));
}

// Kalibr puts a model's own numbers before the pinhole's.
SphereLens ReadSphereLens(YamlSection& section, const CameraKeys& keys) {
  const std::string model = section.Text("camera_model").value_or("");
  if (model != "ds" && model != "eucm" && model != "omni") {
    section.Fail(
        "camera_model",
        fmt::format("the model \"{}\" is not supported. Expected pinhole, ds, eucm or omni",
                    Printable(model)));
  }
  const std::vector<double> v = section.Numbers("intrinsics", model == "omni" ? 5 : 6);
  SphereLens lens;
  std::copy(v.end() - 4, v.end(), lens.pinhole.begin());
  (model == "eucm" ? lens.alpha : lens.xi) = v[0];
  if (model != "omni") (model == "ds" ? lens.alpha : lens.beta) = v[1];
  if (const std::string distortion = section.Text(keys.model).value_or("none");
      distortion == "radtan") {
    std::ranges::copy(section.Numbers(keys.distortion, 4), lens.distortion.begin());
  } else if (distortion != "none") {
    section.Fail(keys.model, "expected none or radtan with this camera_model");
  }
  return lens;
}

}  // namespace

YamlSection RequiredSection(YamlSection& parent, std::string_view key) {
  std::optional<YamlSection> section = parent.Section(key);
  if (!section) parent.Fail(key, "this key is missing");
  return *section;
}

std::vector<double> NumbersUnder(YamlSection& section, std::initializer_list<std::string_view> keys,
                                 std::string_view prefix) {
  std::vector<double> numbers;
  for (const std::string_view key : keys) {
    numbers.push_back(section.Numbers(fmt::format("{}{}", prefix, key), 1)[0]);
  }
  return numbers;
}

Time ReadClockShift(YamlSection& section, std::string_view key, double seconds_per_unit) {
  const double seconds = seconds_per_unit * section.NumberOr(key, 0);
  if (std::abs(seconds) > 1e9) section.Fail(key, "expected seconds");
  return FromSeconds(seconds);
}

double ReadDepthScale(YamlSection& section, std::string_view key) {
  const double units = section.NumberOr(key, 1);
  if (units < 1 || units > 1e6) section.Fail(key, "expected the units in a metre, such as 1000");
  return units > 1 ? units : 0;
}

Intrinsics IntrinsicsOf(std::span<const double> pinhole, std::string_view model,
                        std::vector<double> coefficients) {
  const Lens lens = LensOf(model);
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (!std::ranges::all_of(pinhole, is_finite) || !std::ranges::all_of(coefficients, is_finite)) {
    throw InputError("the camera has a value that is not a number.");
  }
  std::vector<double>& d = coefficients;
  // OpenCV and some drivers pad the list with zeros.
  const std::size_t most = lens == Lens::kFisheye ? 4 : 8;
  while (d.size() > most && d.back() == 0) d.pop_back();
  if (!d.empty() && d.size() != 4 && d.size() != most &&
      (lens == Lens::kFisheye || d.size() != 5)) {
    throw InputError(fmt::format("expected {} numbers for the distortion, but found {}.",
                                 lens == Lens::kFisheye ? "4" : "4, 5 or 8", d.size()));
  }
  d.resize(8);
  const std::span<const double> k = pinhole;
  if (lens == Lens::kFisheye) {
    return {k[0], k[1], k[2], k[3], d[0], d[1], 0, 0, d[2], d[3], 0, 0, lens};
  }
  return {k[0], k[1], k[2], k[3], d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7]};
}

Camera CameraOfSize(const Intrinsics& intrinsics, double width, double height) {
  for (const double side : {width, height}) {
    if (!(side >= 1 && side <= kMaxImageSide) || side != std::round(side)) {
      throw InputError(fmt::format(
          "the size is {:g}x{:g}, but each side must be a whole number from 1 to the limit of {}.",
          width, height, kMaxImageSide));
    }
  }
  return {intrinsics, static_cast<int>(width), static_cast<int>(height)};
}

Camera CameraFor(const Intrinsics& intrinsics, const ImageHint& hint) {
  if (hint.width > 0) return {intrinsics, hint.width, hint.height};
  return CameraOfSize(intrinsics, std::ceil(2 * intrinsics.cx + 1),
                      std::ceil(2 * intrinsics.cy + 1));
}

Camera ReadCamera(YamlSection& section, const CameraKeys& keys) {
  const std::vector<double> size = section.Numbers(keys.size, 2);
  if (section.Has("camera_model") && !section.Is("camera_model", "pinhole")) {
    const SphereLens lens = ReadSphereLens(section, keys);
    return section.NamingFaultsAt("intrinsics", [&] { return FitFisheye(lens, size[0], size[1]); });
  }
  const std::vector<double> pinhole = section.Numbers("intrinsics", 4);
  const std::string model = section.Text(keys.model).value_or("");
  const std::vector<double> coefficients =
      section.Texts(keys.distortion) ? section.Matrix(keys.distortion) : std::vector<double>();
  WithOrigin(section.Origin(keys.model), [&] { return LensOf(model); });
  const Intrinsics intrinsics = WithOrigin(
      section.Origin(keys.distortion), [&] { return IntrinsicsOf(pinhole, model, coefficients); });
  return WithOrigin(section.Origin("intrinsics"),
                    [&] { return CameraOfSize(intrinsics, size[0], size[1]); });
}

NoiseDensities ReadNoiseDensities(YamlSection& section,
                                  const std::array<std::string_view, 4>& keys) {
  const auto read = [&](std::string_view key, double usual) {
    // Basalt gives one for each axis.
    const std::vector<double> axes = section.Has(key) ? section.Matrix(key) : std::vector{usual};
    const double density = axes.size() == 3 ? std::ranges::max(axes) : section.NumberOr(key, usual);
    if (density < 1e-9 || density > 10) section.Fail(key, "expected a value from 1e-9 to 10");
    return density;
  };
  const NoiseDensities usual;
  return {read(keys[0], usual.gyroscope), read(keys[1], usual.accelerometer),
          read(keys[2], usual.gyroscope_walk), read(keys[3], usual.accelerometer_walk)};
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

Pose ReadPoseMatrix(YamlSection& section, std::string_view key) {
  const std::vector<double> data = section.Matrix(key);
  // A matrix written column by column has its translation in the last row.
  const bool has_shape =
      data.size() == 12 ||
      (data.size() == 16 && std::abs(data[12]) + std::abs(data[13]) + std::abs(data[14]) < 1e-6);
  const std::optional<Pose> pose =
      has_shape ? PoseOfMatrix(Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(data.data()))
                : std::nullopt;
  if (!pose) section.Fail(key, "expected a 4x4 pose matrix, row by row");
  return *pose;
}

}  // namespace stillmap
