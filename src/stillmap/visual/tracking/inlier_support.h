#pragma once

#include "stillmap/visual/tracking/landmark_matcher.h"

namespace stillmap {

// How well matches prove a pose. Only firm ones count, which the image pins down in both
// directions: a patch on an edge or a blur stays where it was put, and so agrees with any guess.
struct InlierSupport {
  int firm_inliers = 0;
  double share_of_sought = 0;  // Firm inliers, of all landmarks that were looked for.
  double share_of_weight = 0;  // Their RANSAC weight, of that of all firm matches.

  bool Reaches(const InlierSupport& bar) const {
    return firm_inliers >= bar.firm_inliers && share_of_sought >= bar.share_of_sought &&
           share_of_weight >= bar.share_of_weight;
  }
  // For choosing between two.
  double Strength() const { return firm_inliers * share_of_weight; }
};

// Inliers must have been marked.
InlierSupport MeasureSupport(const Matches& matches, const Grid& grid);

}  // namespace stillmap
