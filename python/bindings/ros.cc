#include "module.h"
#include "stillmap/ros/slam_node.h"
#include "stillmap/sim/ros/live_robots.h"

namespace stillmap::python {
namespace {

using ros::Role;
using ros::SlamNode;

std::string_view ViewOfBytes(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <typename Make>
nb::list Publications(const Make& make) {
  nb::list list;
  for (const auto& [topic, message] : WithoutGil(make)) {
    list.append(nb::make_tuple(topic, nb::bytes(message.bytes.data(), message.bytes.size())));
  }
  return list;
}

void MakeNode(SlamNode* self, const SessionSettings& session,
              const std::map<Role, std::string>& topics, const std::string& map_frame,
              const std::string& odom_frame, const std::string& base_frame, bool publishes_tf,
              std::size_t queue_size) {
  ros::NodeSettings settings{
      session, {}, {map_frame, odom_frame, base_frame}, publishes_tf, queue_size};
  for (const auto& [role, topic] : topics) settings.topics[role] = topic;
  new (self) SlamNode(std::move(settings));
}

nb::dict TallyOf(SlamNode& node) {
  const ros::Tally tally = node.tally();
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
  nb::enum_<Role>(module, "Role")
      .value("IMAGE", Role::kImage)
      .value("IMAGE_INFO", Role::kImageInfo)
      .value("DEPTH", Role::kDepth)
      .value("DEPTH_INFO", Role::kDepthInfo)
      .value("RIGHT", Role::kRight)
      .value("RIGHT_INFO", Role::kRightInfo)
      .value("LIDAR", Role::kLidar)
      .value("IMU", Role::kImu)
      .value("ODOMETRY", Role::kOdometry)
      .value("TF", Role::kTf)
      .value("TF_STATIC", Role::kTfStatic);
  nb::class_<SlamNode>(module, "SlamNode")
      .def("__init__", &MakeNode)
      .def("receive",
           [](SlamNode& self, Role role, const std::string& type, const nb::bytes& bytes) {
             const std::string_view view = ViewOfBytes(bytes);
             WithoutGil([&] { self.Receive(role, type, view); });
           })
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

}  // namespace

void BindRos(nb::module_& module) {
  BindSlamNode(module);
  using sim::LiveRobots;
  nb::class_<LiveRobots>(module, "LiveRobots")
      .def(nb::init<const sim::Scenario&, const std::filesystem::path&, bool>(),
           nb::call_guard<nb::gil_scoped_release>())
      .def("topics", &LiveRobots::Topics)
      .def("command_topics", &LiveRobots::CommandTopics)
      .def("command", [](LiveRobots& self, std::size_t robot, const nb::bytes& bytes,
                         bool is_stamped) { self.Command(robot, ViewOfBytes(bytes), is_stamped); })
      .def("advance",
           [](LiveRobots& self, double seconds) {
             return Publications([&] { return self.Advance(FromSeconds(seconds)); });
           })
      .def("seconds", [](const LiveRobots& self) { return ToSeconds(self.now()); });
}

}  // namespace stillmap::python
