#pragma once

#include "stillmap/labels/matching.h"

namespace stillmap::labels {

// Counts of labelled keypoints, for PCK.
struct KeypointScore {
  int labelled = 0;
  int on_found = 0;  // Their box overlaps a result's by half. The others are all wrong.
  // Within that share of the true box's longer side.
  int within_5_percent = 0;
  int within_10_percent = 0;

  void Add(const Contest& boxes);
};

}  // namespace stillmap::labels
