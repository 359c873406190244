#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

enum class Outline : std::uint8_t { kBox, kMask };

// All of one category in one image. Results have the best score first.
struct Contest {
  std::vector<const Label*> truths;
  std::vector<const Label*> results;
  Eigen::MatrixXd overlaps;  // By result and truth.
};

// In the order of the images' ids, without those that hold nothing.
std::vector<Contest> ContestsOf(const LabelSet& set, std::span<const Label> results,
                                std::int64_t category, Outline outline, std::size_t max_results);

// For each result, the index of its truth, or -1. As COCO does it: in turn each takes the free one
// that it overlaps most, and one that is to be ignored only if there is no other.
std::vector<int> Match(const Contest& contest, double least_overlap,
                       const std::vector<bool>& is_ignored);

}  // namespace stillmap::labels
