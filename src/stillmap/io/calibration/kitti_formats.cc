#include <fmt/core.h>

#include <algorithm>

#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Rows of "key: numbers".
class KittiKeys {
 public:
  explicit KittiKeys(fs::path path) : path_(std::move(path)) {}

  bool Has(const std::string& key) const { return Find(key).has_value(); }

  std::vector<double> Numbers(const std::string& key, std::size_t count) const {
    const std::optional<TextTable> row = Find(key);
    if (!row) Fail(key, "this key is missing.");
    row->ExpectColumns(count + 1, "the key and its numbers");
    std::vector<double> numbers(count);
    for (std::size_t i = 0; i < count; ++i) numbers[i] = row->NumberAt(i + 1);
    return numbers;
  }

  Pose Extrinsics(const std::string& rotation, const std::string& translation = "") const {
    Eigen::Matrix<double, 3, 4> matrix = Eigen::Matrix<double, 3, 4>::Zero();
    matrix.leftCols<3>() =
        Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(Numbers(rotation, 9).data());
    if (!translation.empty()) matrix.col(3) = Eigen::Vector3d(Numbers(translation, 3).data());
    const std::optional<Pose> pose = PoseOfMatrix(matrix);
    if (!pose) Fail(rotation, "the numbers are not a rotation matrix.");
    return *pose;
  }

  // Nothing for a row of zeros or the like, which folders without a LiDAR often have.
  std::optional<Pose> FindTransform(const std::string& key) const {
    const std::optional<TextTable> row = Find(key);
    if (!row || row->fields().size() != 13) return std::nullopt;
    return PoseOfMatrix(Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(Numbers(key, 12).data()));
  }

  // Of a rectified camera against camera 0.
  Pose Offset(const std::string& key) const {
    const std::vector<double> p = Numbers(key, 12);
    if (p[0] <= 0 || p[5] <= 0) Fail(key, "the focal lengths must be positive.");
    return {.translation = {(p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]}};
  }

  // Each with its pose against camera 0.
  RightCamera Rectified(const std::string& key, const std::string& size_key,
                        const ImageHint& hint) const {
    const std::vector<double> p = Numbers(key, 12);
    return {MakeCamera(key, {p[0], p[5], p[2], p[6]}, size_key, hint), Offset(key)};
  }

  RightCamera Unrectified(const std::string& number) const {
    const std::vector<double> k = Numbers("K_" + number, 9);
    const std::vector<double> d = Numbers("D_" + number, 5);
    return {MakeCamera("K_" + number, {k[0], k[4], k[2], k[5], d[0], d[1], d[2], d[3], d[4]},
                       "S_" + number, {}),
            Extrinsics("R_" + number, "T_" + number)};
  }

 private:
  std::optional<TextTable> Find(const std::string& key) const {
    for (TextTable table(path_, true); table.NextRow();) {
      if (table.fields()[0] == key + ':') return table;
    }
    return std::nullopt;
  }

  [[noreturn]] void Fail(const std::string& key, std::string_view cause) const {
    throw InputError(fmt::format("{}: {}: {}", path_.string(), key, cause));
  }

  Camera MakeCamera(const std::string& key, const Intrinsics& lens, const std::string& size_key,
                    const ImageHint& hint) const {
    const std::vector<double> size = Has(size_key) ? Numbers(size_key, 2) : std::vector<double>();
    return WithOrigin(fmt::format("{}: {}", path_.string(), key), [&] {
      return size.empty() ? CameraFor(lens, hint) : CameraOfSize(lens, size[0], size[1]);
    });
  }

  fs::path path_;
};

RightCamera KittiRawCamera(const KittiKeys& keys, int index, const ImageHint& hint) {
  const std::string number = fmt::format("{:02}", index);
  if (keys.Has("S_" + number) && keys.Numbers("S_" + number, 2)[0] == hint.width) {
    return keys.Unrectified(number);
  }
  RightCamera camera = keys.Rectified("P_rect_" + number, "S_rect_" + number, hint);
  camera.right_from_left = camera.right_from_left * keys.Extrinsics("R_rect_00");
  return camera;
}

RightCamera SeenFrom(const RightCamera& left, RightCamera right) {
  right.right_from_left = right.right_from_left * left.right_from_left.Inverse();
  return right;
}

}  // namespace

Calibration ReadKittiOdometry(const fs::path& file, const KittiCameras& cameras,
                              const ImageHint& hint) {
  const KittiKeys keys(file);
  const auto key = [](int index) { return fmt::format("P{}", index); };
  const int first = keys.Has(key(cameras.left)) ? cameras.left : 2 - cameras.left;
  const RightCamera left = keys.Rectified(key(first), "", hint);
  Rig rig = Rig::Of({left.camera});
  if (cameras.wants_right && keys.Has(key(first + 1))) {
    rig.main_camera().right = SeenFrom(left, keys.Rectified(key(first + 1), "", hint));
  }
  if (const std::optional<Pose> lidar = keys.FindTransform("Tr")) {
    rig.Place(kLidarId, left.right_from_left * *lidar);
  }
  return {.rig = rig, .format = "KITTI odometry", .states_size = false};
}

Pose ReadKittiOdometryExtrinsics(const fs::path& file, int camera) {
  return KittiKeys(file).Offset(fmt::format("P{}", camera));
}

Calibration ReadKittiRaw(const fs::path& file, const KittiCameras& cameras, const ImageHint& hint) {
  const KittiKeys keys(file);
  const RightCamera left = KittiRawCamera(keys, cameras.left, hint);
  Rig rig = Rig::Of({left.camera});
  if (cameras.wants_right) {
    rig.main_camera().right = SeenFrom(left, KittiRawCamera(keys, cameras.left + 1, hint));
  }
  if (const fs::path lidar = file.parent_path() / "calib_velo_to_cam.txt"; fs::exists(lidar)) {
    const Pose camera_from_lidar = left.right_from_left * KittiKeys(lidar).Extrinsics("R", "T");
    rig.Place(kLidarId, camera_from_lidar);
    if (const fs::path imu = file.parent_path() / "calib_imu_to_velo.txt"; fs::exists(imu)) {
      rig.PlaceImu(camera_from_lidar * KittiKeys(imu).Extrinsics("R", "T"));
    }
  }
  return {.rig = rig, .format = "KITTI raw"};
}

}  // namespace stillmap
