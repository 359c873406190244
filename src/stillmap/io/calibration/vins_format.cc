// The cameras' files of VINS-Fusion, and the settings of that and of VINS-Mono.

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/calibration/wide_lenses.h"

namespace stillmap {
namespace {

Camera ReadVinsCamera(YamlSection& file) {
  const std::string model = Lowered(file.Text("model_type").value_or("pinhole"));
  const double width = file.Numbers("image_width", 1)[0];
  const double height = file.Numbers("image_height", 1)[0];
  const auto of = [&](std::string_view name, std::initializer_list<std::string_view> keys) {
    YamlSection section = RequiredSection(file, name);
    return NumbersUnder(section, keys);
  };
  constexpr const char* kProjection = "projection_parameters";
  constexpr const char* kDistortion = "distortion_parameters";
  if (model == "mei") {
    const std::vector<double> k = of(kProjection, {"gamma1", "gamma2", "u0", "v0"});
    const std::vector<double> d = of(kDistortion, {"k1", "k2", "p1", "p2"});
    const SphereLens lens{.pinhole = {k[0], k[1], k[2], k[3]},
                          .xi = of("mirror_parameters", {"xi"})[0],
                          .distortion = {d[0], d[1], d[2], d[3]}};
    return file.NamingFaultsAt(kProjection, [&] { return FitFisheye(lens, width, height); });
  }
  const bool is_fisheye = model == "kannala_brandt";
  if (!is_fisheye && model != "pinhole" && model != "pinhole_full") {
    file.Fail("model_type", "expected PINHOLE, PINHOLE_FULL, KANNALA_BRANDT or MEI");
  }
  const std::vector<double> pinhole = is_fisheye ? of(kProjection, {"mu", "mv", "u0", "v0"})
                                                 : of(kProjection, {"fx", "fy", "cx", "cy"});
  // Its fisheye counts the coefficients from 2.
  std::vector<double> coefficients = is_fisheye ? of(kProjection, {"k2", "k3", "k4", "k5"})
                                                : of(kDistortion, {"k1", "k2", "p1", "p2"});
  if (model == "pinhole_full") {
    std::ranges::copy(of(kDistortion, {"k3", "k4", "k5", "k6"}), std::back_inserter(coefficients));
  }
  return file.NamingFaultsAt(kProjection, [&] {
    return CameraOfSize(IntrinsicsOf(pinhole, is_fisheye ? model : "", coefficients), width,
                        height);
  });
}

Camera ReadVinsCameraFile(YamlSection& file, const std::filesystem::path& path,
                          std::string_view key) {
  const std::optional<std::string> name = file.Text(key);
  if (!name) file.Fail(key, "this key is missing");
  YamlSection own = ReadYaml(path.parent_path() / *name);
  return ReadVinsCamera(own);
}

std::optional<Pose> ReadVinsBodyFromCamera(YamlSection& file) {
  if (file.Has("body_T_cam0")) return ReadPoseMatrix(file, "body_T_cam0");
  if (!file.Has("extrinsicRotation")) return std::nullopt;
  Eigen::Matrix<double, 3, 4> matrix;
  matrix.leftCols<3>() =
      Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(file.Numbers("extrinsicRotation", 9).data());
  matrix.col(3) = Eigen::Vector3d(file.Numbers("extrinsicTranslation", 3).data());
  const std::optional<Pose> pose = PoseOfMatrix(matrix);
  if (!pose) file.Fail("extrinsicRotation", "expected a rotation matrix");
  return pose;
}

}  // namespace

Calibration ReadVinsSettings(YamlSection& file, const std::filesystem::path& path) {
  const Camera camera =
      file.Has("cam0_calib") ? ReadVinsCameraFile(file, path, "cam0_calib") : ReadVinsCamera(file);
  Calibration calibration{.rig = Rig::Of({camera}), .format = "VINS"};
  TopicNames& topics = calibration.topics;
  topics.image = file.Text("image0_topic").value_or(file.Text("image_topic").value_or(""));
  topics.depth = file.Text("depth_topic").value_or("");
  // With 2, the extrinsics are mere placeholders.
  if (file.NumberOr("estimate_extrinsic", 0) == 2) return calibration;
  const std::optional<Pose> body_from_camera = ReadVinsBodyFromCamera(file);
  if (!body_from_camera) return calibration;
  if (file.NumberOr("num_of_cam", 1) == 2) {
    calibration.rig.main_camera().right = {
        ReadVinsCameraFile(file, path, "cam1_calib"),
        ReadPoseMatrix(file, "body_T_cam1").Inverse() * *body_from_camera};
    topics.right = file.Text("image1_topic").value_or("");
  }
  if (file.NumberOr("imu", 1) == 0) return calibration;
  // Its figures of noise are weights that were tuned for each sample, and no densities.
  calibration.rig.PlaceImu(body_from_camera->Inverse(), {}, -ReadClockShift(file, "td"));
  topics.imu = file.Text("imu_topic").value_or("");
  return calibration;
}

}  // namespace stillmap
