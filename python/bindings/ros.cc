#include <fmt/core.h>

#include "module.h"
#include "stillmap/robot/choices.h"
#include "stillmap/ros/explore_node.h"
#include "stillmap/ros/follow_node.h"
#include "stillmap/ros/slam_node.h"
#include "stillmap/sim/ros/live_robots.h"

namespace stillmap::python {
namespace {

using ros::BehaviourNode;
using ros::ExploreNode;
using ros::FollowNode;
using ros::SlamNode;
using ros::TopicRole;

std::string_view ViewOfBytes(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <typename Make>
nb::list Publications(const Make& make) {
  nb::list list;
  for (const auto& [topic, message] : WithoutGil(make)) {
    list.append(nb::make_tuple(topic, nb::bytes(message.bytes.data(), message.bytes.size())));
  }
  return list;
}

template <typename Node>
void Receive(Node& node, TopicRole role, const std::string& type, const nb::bytes& bytes) {
  const std::string_view view = ViewOfBytes(bytes);
  WithoutGil([&] { node.Receive(role, type, view); });
}

template <typename Parse>
auto Parsed(std::string_view parameter, const std::string& text, const Parse& parse) {
  try {
    return parse(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}: {}", parameter, text, error.what()));
  }
}

void MakeNode(SlamNode* self, const SessionSettings& session,
              const std::map<TopicRole, std::string>& topics, const std::string& map_frame,
              const std::string& odom_frame, const std::string& base_frame, bool publishes_tf,
              std::size_t queue_size) {
  ros::NodeSettings settings{
      session, {}, {map_frame, odom_frame, base_frame}, publishes_tf, queue_size};
  for (const auto& [role, topic] : topics) settings.topics[role] = topic;
  new (self) SlamNode(std::move(settings));
}

nb::dict TallyOf(SlamNode& node) {
  const ros::FrameCounts tally = node.tally();
  nb::dict counts;
  counts["received"] = tally.received;
  counts["processed"] = tally.processed;
  counts["tracked"] = tally.tracked;
  counts["dropped"] = tally.dropped;
  counts["unpaired"] = tally.unpaired;
  return counts;
}

void BindSlamNode(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> without_gil;
  nb::enum_<TopicRole>(module, "Role")
      .value("IMAGE", TopicRole::kImage)
      .value("IMAGE_INFO", TopicRole::kImageInfo)
      .value("DEPTH", TopicRole::kDepth)
      .value("DEPTH_INFO", TopicRole::kDepthInfo)
      .value("RIGHT", TopicRole::kRight)
      .value("RIGHT_INFO", TopicRole::kRightInfo)
      .value("LIDAR", TopicRole::kLidar)
      .value("IMU", TopicRole::kImu)
      .value("ODOMETRY", TopicRole::kOdometry)
      .value("SCAN", TopicRole::kScanner)
      .value("HEAD_IMU", TopicRole::kHeadImu)
      .value("TF", TopicRole::kTf)
      .value("TF_STATIC", TopicRole::kTfStatic);
  nb::class_<SlamNode>(module, "SlamNode")
      .def("__init__", &MakeNode)
      .def("receive", &Receive<SlamNode>)
      .def("step",
           [](SlamNode& self, double patience, bool motion, bool path) {
             return Publications([&] { return self.Step(FromSeconds(patience), {motion, path}); });
           })
      .def("map_messages",
           [](SlamNode& self) { return Publications([&] { return self.MapMessages(); }); })
      .def("save_map", &SlamNode::SaveMap, without_gil)
      .def("reset", &SlamNode::Reset, without_gil)
      .def("finish", &SlamNode::Finish, without_gil)
      .def("tally", &TallyOf)
      .def("take_warnings", [](SlamNode& self) { return ListOf(self.TakeWarnings()); });
}

void MakeRobotSettings(ros::RobotSettings* self, const SessionSettings& session,
                       const std::map<TopicRole, std::string>& topics, const std::string& platform,
                       double radius, double height, double max_speed, double max_turn_rate,
                       const std::string& map_frame, const std::string& base_frame,
                       const std::string& head_frame, bool publishes_tf, bool stamps_commands) {
  ros::RobotSettings settings{{session, {}, {map_frame, "", base_frame}, publishes_tf},
                              {Parsed("platform", platform, robot::PlatformNamed), radius, height,
                               max_speed, max_turn_rate},
                              head_frame,
                              stamps_commands};
  if (settings.body.Flies()) throw InputError("a drone flies only in the simulator.");
  for (const auto& [role, topic] : topics) settings.node.topics[role] = topic;
  new (self) ros::RobotSettings(std::move(settings));
}

void MakeExploreNode(ExploreNode* self, const ros::RobotSettings& settings, const std::string& name,
                     const std::string& levels, const std::filesystem::path& folder) {
  robot::ExplorationMethod method = Parsed("method", name, robot::MethodNamed);
  if (!levels.empty()) method.levels = Parsed("levels", levels, robot::LevelsNamed);
  new (self) ExploreNode(settings, method, folder);
}

void MakeFollowNode(FollowNode* self, const ros::RobotSettings& settings,
                    const std::string& segmenter, const std::string& embedder,
                    const std::string& palm_detector, const std::string& hand_landmarks,
                    const std::string& reid, const std::vector<float>& target,
                    const std::filesystem::path& folder) {
  people::WatchOptions options{.reid = Parsed("reid", reid, robot::ReidNamed)};
  if (target.size() == 2) options.pixel = {target[0], target[1]};
  new (self)
      FollowNode(settings, {segmenter, embedder, palm_detector, hand_landmarks}, options, folder);
}

void BindBehaviourNodes(nb::module_& module) {
  nb::class_<ros::RobotSettings>(module, "RobotSettings").def("__init__", &MakeRobotSettings);
  nb::class_<BehaviourNode>(module, "BehaviourNode")
      .def("receive", &Receive<BehaviourNode>)
      .def("step", [](BehaviourNode& self) { return Publications([&] { return self.Step(); }); })
      .def("stop", [](BehaviourNode& self) { return Publications([&] { return self.Stop(); }); })
      .def("finish", &BehaviourNode::Finish, nb::call_guard<nb::gil_scoped_release>())
      .def("lack", &BehaviourNode::lack)
      .def("is_over", &BehaviourNode::IsOver)
      .def("seconds", &BehaviourNode::seconds)
      .def("take_warnings", [](BehaviourNode& self) { return ListOf(self.TakeWarnings()); });
  nb::class_<ExploreNode, BehaviourNode>(module, "ExploreNode").def("__init__", &MakeExploreNode);
  nb::class_<FollowNode, BehaviourNode>(module, "FollowNode").def("__init__", &MakeFollowNode);
}

}  // namespace

void BindRos(nb::module_& module) {
  BindSlamNode(module);
  BindBehaviourNodes(module);
  using sim::LiveRobots;
  nb::class_<LiveRobots>(module, "LiveRobots")
      .def(nb::init<const sim::Scenario&, const std::filesystem::path&, bool>(),
           nb::call_guard<nb::gil_scoped_release>())
      .def("topics", &LiveRobots::Topics)
      .def("command_topics", &LiveRobots::CommandTopics)
      .def("command", [](LiveRobots& self, std::size_t robot, const nb::bytes& bytes,
                         bool is_stamped) { self.Command(robot, ViewOfBytes(bytes), is_stamped); })
      .def("command_pan",
           [](LiveRobots& self, std::size_t robot, const nb::bytes& bytes) {
             self.CommandPan(robot, ViewOfBytes(bytes));
           })
      .def("advance",
           [](LiveRobots& self, double seconds) {
             return Publications([&] { return self.Advance(FromSeconds(seconds)); });
           })
      .def("seconds", [](const LiveRobots& self) { return ToSeconds(self.now()); });
}

}  // namespace stillmap::python
