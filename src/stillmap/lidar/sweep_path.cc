#include "stillmap/lidar/sweep_path.h"

namespace stillmap::lidar {

SweepPath::SweepPath(std::vector<Pose> poses, double begin, double end)
    : poses_(std::move(poses)),
      begin_(static_cast<float>(begin)),
      slices_per_second_(
          end > begin ? static_cast<float>(static_cast<double>(poses_.size() - 1) / (end - begin))
                      : 0) {
  const auto transform_of = [](const Pose& pose) {
    Transform transform = Transform::Zero();
    transform.topRows<3>() << pose.rotation.cast<float>(), pose.translation.cast<float>();
    return transform;
  };
  for (std::size_t i = 0; i + 1 < poses_.size(); ++i) {
    const Transform first = transform_of(poses_[i]);
    moves_.push_back({first, transform_of(poses_[i + 1]) - first});
  }
}

Pose SweepPath::Middle() const {
  return slices() % 2 == 0 ? poses_[slices() / 2] : MiddleOf(slices() / 2);
}

std::vector<Eigen::Vector3f> SweepPath::Place(std::span<const Eigen::Vector3f> points,
                                              std::span<const float> seconds) const {
  std::vector<Eigen::Vector3f> placed(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) placed[i] = Place(points[i], seconds[i]);
  return placed;
}

std::vector<Eigen::Vector3f> Moved(std::span<const Eigen::Vector3f> points,
                                   const Pose& new_from_old) {
  const Eigen::Matrix3f rotation = new_from_old.rotation.cast<float>();
  const Eigen::Vector3f translation = new_from_old.translation.cast<float>();
  std::vector<Eigen::Vector3f> moved(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) moved[i] = rotation * points[i] + translation;
  return moved;
}

}  // namespace stillmap::lidar
