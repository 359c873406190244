#pragma once

#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/visual/depth/disparity_kernels.h"

namespace stillmap {

// Semi-global matching (Hirschmueller, 2008) along three paths. It compares horizontal gradients,
// so the two exposures may differ, and gives one disparity for each 2x2 pixels.
class DisparityMatcher {
 public:
  // The right image has this many more columns on either side.
  static constexpr int kMargin = kDisparities;
  // Where there is too little texture, or two disparities fit, or only one camera sees the place.
  static constexpr float kNone = -100;

  // In pixels, from about -1 to 60. The left image's sides must be even.
  const Image<float>& Match(const GreyImage& left, const GreyImage& right);

 private:
  void MatchRow(int row);
  void RemoveSpecks();

  GreyImage left_;
  GreyImage mirrored_;
  Image<Costs> rows_;  // The last three, in turn.
  std::vector<Costs> window_;
  std::vector<Costs> totals_;
  std::vector<PathCosts> from_above_;
  std::vector<Winner> winners_;
  std::vector<std::int16_t> mirrored_costs_;
  std::vector<std::int16_t> mirrored_disparities_;
  Image<float> raw_;
  Image<float> disparities_;
};

}  // namespace stillmap
