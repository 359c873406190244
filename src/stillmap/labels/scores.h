#pragma once

#include "stillmap/labels/matching.h"

namespace stillmap::labels {

// COCO's average precisions. Each is nothing where there is no truth to find.
struct Precision {
  std::optional<double> ap{};  // Over overlaps from 0.5 to 0.95.
  std::optional<double> ap50{};
  std::optional<double> ap75{};
  // Of areas up to 32x32 pixels, up to 96x96, and beyond.
  std::optional<double> small{};
  std::optional<double> medium{};
  std::optional<double> large{};
  std::optional<double> recall{};  // Over the same overlaps.
};

Precision PrecisionOf(std::span<const Contest> of_one_category);
Precision MeanOf(std::span<const Precision> categories);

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
