#pragma once

#include "stillmap/nn/window_network.h"

namespace stillmap {

// A top-down keypoint network, as `stillmap train pose` makes it: from a square round a box to a
// map of chances for each keypoint.
class PoseEstimator {
 public:
  // Throws InputError.
  explicit PoseEstimator(const std::filesystem::path& model);

  // The class that it was trained on.
  const std::string& class_name() const { return class_name_; }
  const std::vector<std::string>& keypoint_names() const { return keypoint_names_; }
  const std::vector<std::array<int, 2>>& limbs() const { return limbs_; }

  // A place and a score for each. It also looks at the mirror image, and takes the mean.
  std::vector<Eigen::Vector3f> Estimate(const ColourImage& image, const Eigen::AlignedBox2f& box);

 private:
  WindowNetwork network_;
  std::string class_name_;
  std::vector<std::string> keypoint_names_;
  std::vector<int> mirrored_;
  std::vector<std::array<int, 2>> limbs_;
};

}  // namespace stillmap
