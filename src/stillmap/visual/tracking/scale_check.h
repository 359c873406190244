#pragma once

#include <string>
#include <vector>

#include "stillmap/visual/tracking/tracked_frame.h"

namespace stillmap {

// Compares the distances between landmarks as this visit measures them, and as earlier ones did.
// That needs no pose, and shows a wrong depth scale, baseline or focal length alike.
class ScaleCheck {
 public:
  // Keyframes before `first_new` are of earlier visits.
  ScaleCheck(const Grid& grid, KeyframeId first_new) : grid_(grid), first_new_(first_new) {}

  void Add(const Map& map, const TrackedFrame& frame);
  // How this visit disagrees with them, or nothing if it does not.
  std::string Mismatch() const;

 private:
  struct Errors {
    int frames = 0;
    double sum = 0;
  };

  const Grid& grid_;
  KeyframeId first_new_;
  std::vector<std::pair<Eigen::Vector3d, Eigen::Vector3d>> points_;  // Now, and then.
  std::vector<double> ratios_;
  int frames_ = 0;
  Errors longer_;
  Errors shorter_;
};

}  // namespace stillmap
