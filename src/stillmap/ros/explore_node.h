#pragma once

#include "stillmap/results/exploration_log.h"
#include "stillmap/robot/exploring/exploration.h"
#include "stillmap/ros/behaviour_node.h"

namespace stillmap::ros {

// `stillmap explore ros`.
class ExploreNode final : public BehaviourNode {
 public:
  ExploreNode(RobotSettings settings, const robot::ExplorationMethod& method,
              const std::filesystem::path& folder)
      : BehaviourNode(std::move(settings), "exploration", folder, results::MappingFileNames(false),
                      {}),
        method_(method) {}

 private:
  void Begin(const robot::Description& description, int threads) override;
  Progress Act(LiveRobot& robot) override;
  results::Json Conclude(LiveRobot& robot, bool was_interrupted, int threads) override;

  robot::ExplorationMethod method_;
  std::unique_ptr<robot::Exploration> exploration_;
};

}  // namespace stillmap::ros
