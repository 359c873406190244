#include "stillmap/ros/follow_node.h"

#include "stillmap/results/exploration_log.h"

namespace stillmap::ros {

FollowNode::FollowNode(RobotSettings settings, const people::Models& models,
                       people::WatchOptions options, const std::filesystem::path& folder)
    : BehaviourNode(std::move(settings), "following", folder,
                    results::BehaviourFileNames(results::FollowingLog::Files(), false),
                    MapFileNames()),
      spotter_(LoadSpotter(models, 640, 480)),
      options_(std::move(options)),
      log_(draft(), 1 / ToSeconds(robot::kControlPeriod)) {
  options_.gestures = LoadGestureReader(models);
}

void FollowNode::Begin(const robot::Description& description, int threads) {
  options_.use_thread = threads > 1;
  following_ = std::make_unique<robot::Following>(description, spotter_, options_);
}

BehaviourNode::Progress FollowNode::Act(LiveRobot& robot) {
  following_->Step(robot);
  log_.Add(*following_);
  if (const std::optional<robot::TrackedMover>& target = following_->lead().target;
      target && following_->frame()) {
    robot.Publish({"target", PoseMessage(HeaderInMap().frame,
                                         {robot.now(),
                                          robot::LevelPose(target->position,
                                                           robot::BearingOf(target->velocity))})});
  }
  const robot::Follower& follower = following_->follower();
  return {following_->perception(), NameOf(follower.mode()), follower.route(),
          follower.mode() == robot::Mode::kFailed};
}

results::Json FollowNode::Conclude(LiveRobot& robot, bool was_interrupted, int threads) {
  results::WriteTrack(draft(), following_->Finish(robot), nullptr);
  results::Json summary =
      log_.SummaryOf(following_->watcher(), results::OutcomeOf(*following_, was_interrupted),
                     {{"configuration", {{"threads", threads}}}});
  summary["warning"] = log_.Write(summary);
  return summary;
}

}  // namespace stillmap::ros
