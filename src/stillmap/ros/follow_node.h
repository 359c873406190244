#pragma once

#include "stillmap/people/models.h"
#include "stillmap/results/following_log.h"
#include "stillmap/ros/behaviour_node.h"

namespace stillmap::ros {

// `stillmap follow ros`. The networks are loaded at once, so that a fault in one shows at once.
class FollowNode final : public BehaviourNode {
 public:
  FollowNode(RobotSettings settings, const people::Models& models, people::WatchOptions options,
             const std::filesystem::path& folder);

 private:
  void Begin(const robot::Description& description, int threads) override;
  Progress Act(LiveRobot& robot) override;
  results::Json Conclude(LiveRobot& robot, bool was_interrupted, int threads) override;

  people::Spotter spotter_;
  people::WatchOptions options_;
  results::FollowingLog log_;
  std::unique_ptr<robot::Following> following_;
};

}  // namespace stillmap::ros
