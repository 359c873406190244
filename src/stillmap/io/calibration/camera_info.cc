#include "stillmap/io/calibration/camera_info.h"

#include "stillmap/io/calibration/calibration_fields.h"

namespace stillmap {

void CameraInfo::Crop(double left, double top, double new_width, double new_height) {
  width = new_width;
  height = new_height;
  matrix[2] -= left;
  matrix[5] -= top;
  projection[2] -= left;
  projection[6] -= top;
}

Camera CameraInfo::ToCamera(bool is_rectified) const {
  const auto& k = matrix;
  const auto& p = projection;
  if (p[0] != 0 && (is_rectified || k[0] == 0)) {
    return CameraOfSize(IntrinsicsOf(std::array{p[0], p[5], p[2], p[6]}, "", {}), width, height);
  }
  if (k[6] != 0 || k[7] != 0) {
    throw InputError("the camera matrix is transposed. Give it row by row.");
  }
  return CameraOfSize(IntrinsicsOf(std::array{k[0], k[4], k[2], k[5]}, model, distortion), width,
                      height);
}

Pose CameraInfo::ImageFromCamera(bool is_rectified) const {
  Eigen::Matrix<double, 3, 4> turn = Eigen::Matrix<double, 3, 4>::Zero();
  turn.leftCols<3>() = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(rectification.data());
  // A single camera's is often left at zero.
  return is_rectified ? PoseOfMatrix(turn).value_or(Pose()) : Pose();
}

std::optional<Pose> RightFromLeft(const CameraInfo& left, const CameraInfo& right,
                                  bool is_rectified) {
  const auto offset = [](const CameraInfo& info) -> Eigen::Vector3d {
    const auto& p = info.projection;
    if (p[0] == 0 || p[5] == 0) return Eigen::Vector3d::Zero();
    return {p[3] / p[0], p[7] / p[5], 0};
  };
  Pose between_rectified{.translation = offset(right) - offset(left)};
  if (!between_rectified.translation.allFinite() || between_rectified.translation.isZero(0)) {
    return std::nullopt;
  }
  if (is_rectified) return between_rectified;
  return right.ImageFromCamera(true).Inverse() * between_rectified * left.ImageFromCamera(true);
}

}  // namespace stillmap
