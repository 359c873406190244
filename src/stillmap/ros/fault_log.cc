#include "stillmap/ros/fault_log.h"

#include <fmt/core.h>

#include <utility>

namespace stillmap::ros {

void FaultLog::Note(TopicRole role, std::string cause) {
  const std::scoped_lock lock(mutex_);
  faults_[role] = {faults_[role].count + 1, std::move(cause)};
}

Warnings FaultLog::Take(const NodeSettings& settings) {
  const std::scoped_lock lock(mutex_);
  Warnings warnings;
  for (std::size_t i = 0; i < kRoleCount; ++i) {
    const auto [count, last] = std::exchange(faults_.values[i], {});
    if (count == 0) continue;
    warnings.push_back(fmt::format("{}: left out {} message{}: {}", settings.topics.values[i],
                                   count, count == 1 ? "" : "s", last));
  }
  return warnings;
}

}  // namespace stillmap::ros
