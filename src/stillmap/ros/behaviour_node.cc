#include "stillmap/ros/behaviour_node.h"

#include <fmt/core.h>

namespace stillmap::ros {
namespace {

constexpr int kStepsBetweenMaps = 10;

RobotSettings WithCheckedSession(RobotSettings settings) {
  settings.node.session = Checked(std::move(settings.node.session));
  return settings;
}

}  // namespace

BehaviourNode::BehaviourNode(RobotSettings settings, std::string_view activity,
                             const std::filesystem::path& folder, const FileNames& names,
                             FileNames kept)
    : settings_(WithCheckedSession(std::move(settings))),
      activity_(activity),
      robot_(settings_),
      folder_(folder, names, std::move(kept),
              [this](const std::string& note) { folder_note_ = note; }) {}

std::vector<Publication> BehaviourNode::Step() {
  if (has_begun_) {
    const Progress progress = Act(robot_);
    is_over_ = progress.is_over;
    seconds_ = ToSeconds(++steps_ * robot::kControlPeriod);
    Publish(progress);
  } else if (const std::optional<robot::Description> description = robot_.Describe()) {
    Begin(*description, settings_.node.session.threads);
    has_begun_ = true;
  }
  return robot_.TakePublications();
}

std::vector<Publication> BehaviourNode::Stop() {
  robot_.TakePublications();
  robot_.Command({});
  return robot_.TakePublications();
}

std::string BehaviourNode::Finish(bool was_interrupted) {
  if (!has_begun_) {
    throw InputError(fmt::format("{} never began. It waited for {}.", activity_, lack()));
  }
  results::Json summary = Conclude(robot_, was_interrupted, settings_.node.session.threads);
  // Ctrl-C is how a real robot's run usually ends.
  folder_.Finish(summary.at("fault").is_null());
  summary["note"] = folder_note_;
  return summary.dump(-1, ' ', false, results::Json::error_handler_t::replace);
}

void BehaviourNode::Publish(const Progress& progress) {
  const auto& [perception, state, route, is_over] = progress;
  const MessageHeader header = HeaderInMap();
  if (std::exchange(state_, state) != state) robot_.Publish({"state", TextMessage(state)});
  if (!perception.dead_reckoning().has_started()) return;
  robot_.PublishPose(perception.slam().map_from_odom() *
                     perception.dead_reckoning().latest().state.FrameFromBase());
  if (std::exchange(route_, route.corners()) != route.corners()) {
    Trajectory path;
    for (const Eigen::Vector3d& corner : route_) {
      path.poses.push_back({header.stamp, {.translation = corner}});
    }
    robot_.Publish({"route", PathMessage(header, path)});
  }
  if (is_over || steps_ % kStepsBetweenMaps == 0) {
    robot_.Publish({"map", GridMessage(header, robot::GridOf(perception.map().Plan()), {})});
  }
}

}  // namespace stillmap::ros
