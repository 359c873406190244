#include "stillmap/ros/explore_node.h"

namespace stillmap::ros {

void ExploreNode::Begin(const robot::Description& description, int threads) {
  exploration_ = std::make_unique<robot::Exploration>(
      description, method_, robot::PerceptionOptions{.use_thread = threads > 1});
}

BehaviourNode::Progress ExploreNode::Act(LiveRobot& robot) {
  exploration_->Step(robot);
  const robot::Explorer& explorer = exploration_->explorer();
  return {exploration_->perception(), NameOf(explorer.phase()), explorer.route(),
          explorer.IsOver()};
}

results::Json ExploreNode::Conclude(LiveRobot& robot, bool was_interrupted, int threads) {
  const SlamResult slam = exploration_->Finish(robot);
  const results::ExplorationLog log{"Exploration", *exploration_, slam, nullptr, was_interrupted};
  results::Json summary = SummaryOf(log, {{"threads", threads}});
  WriteExploration(draft(), log, summary);
  return summary;
}

}  // namespace stillmap::ros
