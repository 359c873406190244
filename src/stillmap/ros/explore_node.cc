#include "stillmap/ros/explore_node.h"

#include "stillmap/io/file.h"
#include "stillmap/logbook/exploration_log.h"

namespace stillmap::ros {
namespace {

constexpr double kMapPeriodSeconds = 1;

RobotSettings WithCheckedSession(RobotSettings settings) {
  settings.node.session = Checked(std::move(settings.node.session));
  return settings;
}

}  // namespace

ExploreNode::ExploreNode(RobotSettings settings, const robot::Method& method,
                         std::filesystem::path folder)
    : settings_(WithCheckedSession(std::move(settings))),
      method_(method),
      folder_(std::move(folder)),
      robot_(settings_) {
  PrepareOutputFolder(folder_);
}

std::vector<Publication> ExploreNode::Step() {
  if (exploration_) {
    exploration_->Step(robot_);
    PublishProgress(*exploration_);
  } else if (const std::optional<robot::Description> description = robot_.Describe()) {
    exploration_ = std::make_unique<robot::Exploration>(
        *description, method_,
        robot::PerceptionOptions{.use_thread = settings_.node.session.threads > 1});
  }
  return robot_.TakePublications();
}

std::vector<Publication> ExploreNode::Stop() {
  robot_.TakePublications();
  robot_.Command({});
  return robot_.TakePublications();
}

std::string ExploreNode::Finish(bool was_interrupted) {
  if (!exploration_) throw InputError("exploration never began. It waited for " + lack() + ".");
  const SlamResult slam = exploration_->Finish(robot_);
  const logbook::ExplorationLog log{"Exploration", *exploration_, slam, nullptr, was_interrupted};
  const logbook::Json summary = SummaryOf(log, {{"threads", settings_.node.session.threads}});
  WriteExploration(folder_, log, summary);
  return summary.dump();
}

void ExploreNode::PublishProgress(const robot::Exploration& exploration) {
  const robot::Explorer& explorer = exploration.explorer();
  const robot::Perception& perception = exploration.perception();
  const MessageHeader header{robot_.now(), settings_.node.frames.map};
  if (std::exchange(phase_, explorer.phase()) != explorer.phase()) {
    robot_.Publish({"state", TextMessage(NameOf(explorer.phase()))});
  }
  if (!perception.reckoner().has_started()) return;
  robot_.PublishPose(perception.localiser().map_from_odom() *
                     perception.reckoner().latest().state.FrameFromBase());
  if (std::exchange(route_, explorer.route().corners()) != explorer.route().corners()) {
    Trajectory route;
    for (const Eigen::Vector3d& corner : route_)
      route.poses.push_back({header.stamp, {.translation = corner}});
    robot_.Publish({"route", PathMessage(header, route)});
  }
  if (explorer.IsOver() || exploration.seconds() - mapped_at_ >= kMapPeriodSeconds) {
    mapped_at_ = exploration.seconds();
    robot_.Publish({"map", GridMessage(header, robot::GridOf(perception.map().Plan()), {})});
  }
}

}  // namespace stillmap::ros
