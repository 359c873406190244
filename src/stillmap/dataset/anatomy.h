#pragma once

#include "stillmap/labels/label_set.h"
#include "stillmap/sim/experiment.h"

namespace stillmap::dataset {

// People have COCO's 17 keypoints, other classes that walk, pose or herd ZebraPose's 27, and the
// rest none.
std::vector<labels::Category> CategoriesOf(const sim::Scenario& scenario);

// Where a keypoint is on a model.
struct BodyLandmark {
  int joint = 0;
  Eigen::Vector3f offset = Eigen::Vector3f::Zero();
  float depth = 0;  // How far under the skin it may lie, in metres.
};

// For each of the category's keypoints. Throws InputError if the group names a keypoint or a joint
// that there is not.
std::vector<std::optional<BodyLandmark>> LandmarksOf(const sim::Scenario& scenario,
                                                     const sim::Mover& mover,
                                                     const labels::Category& category);

}  // namespace stillmap::dataset
