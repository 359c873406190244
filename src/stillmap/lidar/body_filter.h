#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "stillmap/core/message.h"
#include "stillmap/core/pose.h"
#include "stillmap/lidar/options.h"
#include "stillmap/lidar/point_class.h"

namespace stillmap::lidar {

// Throws InputError unless the numbers are two corners.
BodyBox BodyBoxOf(std::span<const double> v);

// Leaves out the points in a box that the user has given for the robot's own body.
class BodyFilter {
 public:
  explicit BodyFilter(const std::optional<BodyBox>& corners) {
    if (!corners) return;
    const Eigen::Vector<float, 6> both = Vector6d(corners->data()).cast<float>();
    box_ = {both.head<3>(), both.tail<3>()};
  }

  bool HasBox() const { return !box_.isEmpty(); }
  // The result holds until the next call.
  const LidarScan& Cut(const LidarScan& scan) {
    const auto is_body = [&](const LidarPoint& point) { return box_.contains(point.position); };
    is_body_.resize(scan.points.size());
    std::ranges::transform(scan.points, is_body_.begin(), is_body);
    cut_ = scan;
    std::erase_if(cut_.points, is_body);
    return cut_;
  }

  void Forget() { is_body_.clear(); }

  // From the points that were kept to all that were measured.
  std::vector<PointClass> Restore(std::vector<PointClass> kept) const {
    if (is_body_.empty()) return kept;
    std::vector<PointClass> all;
    all.reserve(is_body_.size());
    auto next = kept.begin();
    for (const bool is_body : is_body_) all.push_back(is_body ? PointClass::kUnused : *next++);
    return all;
  }

 private:
  Eigen::AlignedBox3f box_;
  LidarScan cut_;
  std::vector<std::uint8_t> is_body_;
};

}  // namespace stillmap::lidar
