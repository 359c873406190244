#include "stillmap/eval/association.h"

namespace stillmap {

std::vector<PosePair> Associate(const Trajectory& reference, const Trajectory& estimate,
                                Time max_difference) {
  const bool estimate_leads = estimate.poses.size() <= reference.poses.size();
  const Trajectory& sparse = estimate_leads ? estimate : reference;
  const Trajectory& dense = estimate_leads ? reference : estimate;
  const std::vector<Time> dense_times = dense.Times();

  std::vector<PosePair> pairs;
  for (const auto& [time, pose] : sparse.poses) {
    const auto& [other_time, other] = dense.poses[NearestTime(dense_times, time)];
    if (std::chrono::abs(other_time - time) > max_difference) continue;
    pairs.push_back(estimate_leads ? PosePair{time, other, pose} : PosePair{time, pose, other});
  }
  return pairs;
}

}  // namespace stillmap
