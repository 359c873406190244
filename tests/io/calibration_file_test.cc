#include "stillmap/io/calibration/calibration_file.h"

#include "support/checks.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

Calibration ParseCalibration(const std::string& text, const ImageHint& hint = {}) {
  const ScratchFolder folder;
  return ReadCalibration(folder.Write("any", text), hint);
}

const std::string kKalibrCamera =
    "cam0:\n  intrinsics: [500, 501, 320, 240]\n  resolution: [640, 480]\n";
const std::string kOrbCamera =
    "%YAML:1.0\nCamera.fx: 500\nCamera.fy:501\nCamera.cx: +320.\nCamera.cy: 2.4e2\n";
const std::string kRosMatrix = "[500, 0, 320, 0, 501, 240, 0, 0, 1]";

const std::string kOwnFile = R"(version: 1
size: [640, 480]
intrinsics: [500, 501, 320, 240]
distortion: [0.1, 0, 0, 0])";
const std::string kOrbSlam3File = R"(%YAML:1.0
Camera.type: "PinHole"
Camera1.fx: 500
Camera1.fy: 501
Camera1.cx: 320
Camera1.cy: 240
Camera1.k1: 0.1
Camera1.k2: 0
Camera1.p1: 0
Camera1.p2: 0)";
const std::string kEurocFile = R"(resolution: [640, 480]
intrinsics: [500, 501, 320, 240]
distortion_coefficients: [0.1, 0, 0, 0])";
const std::string kRosFile = R"(image_width: 640
image_height: 480
camera_matrix: {data: [500, 0, 320, 0, 501, 240, 0, 0, 1]}
distortion_model: rational_polynomial
distortion_coefficients: {data: [0.1, 0, 0, 0, 0, 0, 0, 0]})";
const std::string kRosPrintout = R"(header:
  seq: 1
height: 480
width: 640
distortion_model: "plumb_bob"
D: [0.1, 0, 0, 0, 0]
K: [500, 0, 320, 0, 501, 240, 0, 0, 1]
---
)";
const std::string kRosIniFile = R"([image]
width
640
; a comment
height
480
[a]
camera matrix
500 0 320
0 501 240
0 0 1
distortion
0.1 0 0 0 0
rectification
1 0 0 0 1 0 0 0 1
projection
9 0 9 0 0 9 9 0 0 0 1 0)";
const std::string kKittiRawText = R"(S_00: 640 480
K_00: 500 0 320 0 501 240 0 0 1
D_00: 0.1 0 0 0 0
R_00: 1 0 0 0 1 0 0 0 1
T_00: 0 0 0
S_01: 640 480
K_01: 500 0 320 0 501 240 0 0 1
D_01: 0.1 0 0 0 0
R_01: 1 0 0 0 1 0 0 0 1
T_01: -1 0 0)";

TEST(CalibrationFile, ReadsABaseAndRefusesAnImpossibleRadius) {
  const std::string text =
      "version: 2\nsize: [640, 480]\nintrinsics: [500, 501, 320, 240]\n"
      "base:\n  camera_from_base: [0, 0.6, -0.2, 0.5, -0.5, 0.5, 0.5]\n  radius: ";
  const Base base = ParseCalibration(text + "0.25").rig.base.value_or(Base());
  EXPECT_EQ(base.radius_metres, 0.25);
  EXPECT_TRUE(
      (base.rig_from_base * Eigen::Vector3d(1.2, 0, 0.6)).isApprox(Eigen::Vector3d::UnitZ()));
  EXPECT_THAT([&] { ParseCalibration(text + "-1"); }, RefusesWith("radius"));
  EXPECT_FALSE(ParseCalibration(kOwnFile).rig.base);
}

TEST(CalibrationFile, ReadsOneCameraFromEveryFormatWithWholeNumbers) {
  for (const std::string& text :
       {kOwnFile, kOrbSlam3File, kEurocFile, kRosFile, kRosPrintout + kRosPrintout, kRosIniFile,
        kKittiRawText, kOrbCamera + "Camera.k1: 0.1\nCamera.k2: 0\nCamera.p1: 0\nCamera.p2: 0\n",
        kKalibrCamera + "  distortion_model: radtan\n  distortion_coeffs: [0.1, 0, 0, 0]"}) {
    const Camera camera = ParseCalibration(text, {640, 480}).rig.main_camera().camera;
    EXPECT_EQ(camera.intrinsics(), (Intrinsics{500, 501, 320, 240, 0.1})) << text;
    EXPECT_EQ(camera.height(), 480) << text;
  }
}

TEST(CalibrationFile, TellsTheWayOfAMountByItsKey) {
  const std::string matrix = ": [[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]]";
  const auto imu_in_camera = [](const std::string& text) -> Eigen::Vector3d {
    return ParseCalibration(text).rig.RigFromSensor().translation;
  };
  EXPECT_EQ(imu_in_camera(kKalibrCamera + "  T_cam_imu" + matrix), Eigen::Vector3d(1, 2, 3));
  EXPECT_EQ(imu_in_camera(kKalibrCamera + "  T_imu_cam" + matrix), Eigen::Vector3d(-2, 1, -3));
  EXPECT_EQ(imu_in_camera(kOrbCamera + "Tbc: !!opencv-matrix\n  rows: 4\n  data" + matrix),
            Eigen::Vector3d(-2, 1, -3));
}

TEST(CalibrationFile, KeepsEachKindOfDistortion) {
  const auto lens = [](const std::string& model, const std::string& list) {
    return ParseCalibration(kKalibrCamera + "  distortion_model: " + model +
                            "\n  distortion_coeffs: " + list)
        .rig.main_camera()
        .camera.intrinsics();
  };
  EXPECT_THAT(lens("radtan", "[.1, .02, .003, .004, .05, .06, .007, .008]").Coefficients(),
              testing::ElementsAre(.1, .02, .003, .004, .05, .06, .007, .008));
  const Intrinsics fisheye = lens("equidistant", "[.1, .02, .003, .004, 0]");
  EXPECT_EQ(fisheye.lens, Lens::kFisheye);
  EXPECT_THAT(fisheye.Coefficients(), testing::ElementsAre(.1, .02, .003, .004));
}

TEST(CalibrationFile, TakesKittisGreyOrColourPairAsTheImagesAre) {
  const auto row = [](int camera, int shift) {
    return "P" + std::to_string(camera) + ": 500 0 320 " + std::to_string(shift) +
           " 0 500 240 0 0 0 1 0\n";
  };
  const std::string text =
      row(0, 0) + row(1, -250) + row(2, 50) + row(3, -250) + "Tr: 0 0 0 0 0 0 0 0 0 0 0 0";
  for (const auto& [is_colour, baseline] : {std::pair(false, 0.5), {true, 0.6}}) {
    const Rig rig = ParseCalibration(text, {700, 500, is_colour}).rig;
    EXPECT_DOUBLE_EQ(rig.main_camera().right.value().right_from_left.translation.x(), -baseline);
    EXPECT_EQ(rig.main_camera().camera.width(), 700);
    EXPECT_FALSE(rig.Has(kLidarId));
  }
}

TEST(CalibrationFile, JoinsRossLeftAndRightFiles) {
  const ScratchFolder folder;
  const std::string start = "image_width: 640\nimage_height: 480\ncamera_matrix: " + kRosMatrix +
                            "\nprojection_matrix: [400, 0, 320, ";
  folder.Write("left.yaml", start + "0, 0, 400, 240, 0, 0, 0, 1, 0]");
  folder.Write("right.yaml", start + "-40, 0, 400, 240, 0, 0, 0, 1, 0]");
  EXPECT_EQ(ReadCalibration(folder.path())
                .rig.main_camera()
                .right.value()
                .right_from_left.translation.x(),
            -0.1);
  EXPECT_EQ(ReadCalibration(folder.path(), {.is_rectified = true})
                .rig.main_camera()
                .camera.intrinsics()
                .fx,
            400);
}

TEST(CalibrationFile, NamesWhatItCannotUse) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {kKalibrCamera + "  camera_model: ocam", "\"ocam\" is not supported"},
      {kKalibrCamera + "  distortion_model: fov", "\"fov\" is not supported"},
      {kOrbCamera + "Camera.type: \"Mei\"", "\"Mei\" is not supported"},
      {kKalibrCamera + "  distortion_coeffs: [0, 0, 0, 0, 0, 0.1]", "4, 5 or 8"},
      {kKalibrCamera + "  T_cam_imu: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.1, 0, 0, 1]",
       "row by row"},
      {"width: 640\nheight: 480\nk: [500, 0, 0, 0, 500, 0, 320, 240, 1]", "transposed"},
      {"%YAML:1.0\nCamera.fx: 500", "Camera.fy: this key is missing"},
      {"image_width: 640\nimage_height: 480\nextrinsicRotation: [1, 0, 0, 0, 1, 0, 0, 0, 1]\n"
       "projection_parameters: {fx: 500, fy: 500, cx: 320, cy: 240}\n"
       "distortion_parameters: {k1: 0, k2: 0, p1: 0, p2: 0}",
       "extrinsicTranslation: this key is missing"},
      {"focal: 500", "no camera in a format that is known"}};
  for (const auto& one : cases) {
    EXPECT_THAT([&] { ParseCalibration(one.first); }, RefusesWith(one.second));
  }
}

}  // namespace
}  // namespace stillmap::test
