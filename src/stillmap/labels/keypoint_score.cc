#include "stillmap/labels/keypoint_score.h"

namespace stillmap::labels {

void KeypointScore::Add(const Contest& boxes) {
  std::vector<bool> is_crowd;
  is_crowd.reserve(boxes.truths.size());
  for (const Label* truth : boxes.truths) is_crowd.push_back(truth->is_crowd);
  const std::vector<int> matches = Match(boxes, 0.5, is_crowd);
  for (int index = 0; index < std::ssize(boxes.truths); ++index) {
    const Label& truth = *boxes.truths[index];
    const auto match = std::ranges::find(matches, index);
    const Label* const result =
        match == matches.end() ? nullptr : boxes.results[match - matches.begin()];
    for (std::size_t i = 0; i < truth.keypoints.size() && !truth.is_crowd; ++i) {
      if (truth.keypoints[i].flag == Keypoint::kUnlabelled) continue;
      ++labelled;
      on_found += int{result != nullptr};
      if (result == nullptr || i >= result->keypoints.size()) continue;
      const double miss = (result->keypoints[i].place - truth.keypoints[i].place).norm();
      within_5_percent += int{miss <= 0.05 * truth.size.maxCoeff()};
      within_10_percent += int{miss <= 0.1 * truth.size.maxCoeff()};
    }
  }
}

}  // namespace stillmap::labels
