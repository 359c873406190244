#include "stillmap/sim/ros/live_robots.h"

#include "stillmap/sim/sensors/camera.h"

namespace stillmap::sim {
namespace {

void PublishImages(const SensorSpec& sensor, const std::string& frame, const Frame& images,
                   std::vector<Publication>& out) {
  const CameraUnit camera_unit = CalibrationOf(sensor);
  for (const ImageStream& stream : ImageStreamsOf(sensor, frame)) {
    const MessageHeader header{images.time, stream.frame};
    out.push_back({stream.info, CameraInfoMessage(header, camera_unit.camera, stream.baseline)});
    out.push_back(
        {stream.images,
         stream.kind == "depth"
             ? DepthMessage(header, images.depth, camera_unit.depth_units_per_metre)
             : ColourMessage(header, stream.baseline > 0 ? images.right : images.colour)});
  }
}

}  // namespace

LiveRobots::LiveRobots(Scenario scenario, const std::filesystem::path& assets,
                       bool drive_themselves)
    : simulation_(std::move(scenario), assets, drive_themselves),
      frames_(FramesOf(this->scenario())),
      orders_(frames_.size()) {}

std::vector<std::pair<std::string, std::string>> LiveRobots::Topics() const {
  std::vector<std::pair<std::string, std::string>> topics = {
      {"clock", "rosgraph_msgs/msg/Clock"},
      {"tf", "tf2_msgs/msg/TFMessage"},
      {"tf_static", "tf2_msgs/msg/TFMessage"}};
  for (const SensorIndex& index : AllSensors(scenario())) {
    const SensorSpec& sensor = SpecOf(scenario(), index);
    const std::string& frame = frames_[index.robot].sensors[index.sensor];
    if (sensor.kind == SensorKind::kImu) {
      topics.emplace_back(frame, "sensor_msgs/msg/Imu");
    } else if (sensor.kind == SensorKind::kOdometry) {
      topics.emplace_back(frame, "nav_msgs/msg/Odometry");
    } else if (sensor.kind != SensorKind::kCamera) {
      topics.emplace_back(frame + "/points", "sensor_msgs/msg/PointCloud2");
    } else {
      for (const ImageStream& stream : ImageStreamsOf(sensor, frame)) {
        topics.emplace_back(stream.images, "sensor_msgs/msg/Image");
        topics.emplace_back(stream.info, "sensor_msgs/msg/CameraInfo");
      }
    }
  }
  for (const RobotFrames& robot : frames_) {
    topics.emplace_back(robot.truth, "geometry_msgs/msg/PoseStamped");
  }
  return topics;
}

std::vector<std::pair<std::string, std::string>> LiveRobots::CommandTopics() const {
  std::vector<std::pair<std::string, std::string>> topics;
  topics.reserve(frames_.size());
  for (const RobotFrames& robot : frames_) topics.emplace_back(robot.commands, robot.pan_commands);
  return topics;
}

void LiveRobots::Command(std::size_t robot, std::string_view message, bool is_stamped) {
  MessageReader reader(message, Serialisation::kCdr);
  if (is_stamped) reader.TakeHeader();
  Orders orders = orders_.at(robot);
  orders.setpoint.velocity.segment<3>(kX) = reader.TakeVector();
  orders.setpoint.velocity.segment<3>(kRoll) = reader.TakeVector();
  orders.base_stops_at = now_ + kCommandLifetime;
  RobotAt(robot).Command(orders.setpoint);
  orders_[robot] = orders;
}

void LiveRobots::CommandPan(std::size_t robot, std::string_view message) {
  Orders orders = orders_.at(robot);
  orders.setpoint.velocity[kPan] = MessageReader(message, Serialisation::kCdr).TakeNumber();
  orders.pan_stops_at = now_ + kCommandLifetime;
  RobotAt(robot).Command(orders.setpoint);
  orders_[robot] = orders;
}

std::vector<Publication> LiveRobots::Advance(Time duration) {
  std::vector<Publication> out;
  if (now_ == Time()) out.push_back(StaticLinks());
  for (std::size_t robot = 0; robot < frames_.size(); ++robot) {
    auto& [setpoint, base_stops_at, pan_stops_at] = orders_[robot];
    if (now_ >= base_stops_at) setpoint.velocity.head<kPan>().setZero();
    if (now_ >= pan_stops_at) setpoint.velocity[kPan] = 0;
    if (now_ >= std::min(base_stops_at, pan_stops_at)) RobotAt(robot).Command(setpoint);
  }
  now_ += duration;
  out.push_back({"clock", ClockMessage(now_)});
  for (std::size_t robot = 0; robot < frames_.size(); ++robot) {
    // They share the clock, which the first moves on.
    const std::vector<Message> messages = RobotAt(robot).Advance(robot == 0 ? duration : Time());
    const Joints joints = simulation_.experiment().logs[robot].At(ToSeconds(now_)).position;
    if (const std::vector<FrameLink> links = frames_[robot].JointLinks(joints); !links.empty()) {
      out.push_back({"tf", TransformsMessage(now_, links)});
    }
    out.push_back({frames_[robot].truth, PoseMessage(kWorldFrame, {now_, WorldFromBody(joints)})});
    for (const Message& message : messages) Publish(robot, message, out);
  }
  return out;
}

Publication LiveRobots::StaticLinks() const {
  std::vector<FrameLink> links;
  for (const SensorIndex& index : AllSensors(scenario())) {
    const RobotFrames& robot = frames_[index.robot];
    std::ranges::move(
        AllExtrinsicsOf(SpecOf(scenario(), index), robot.sensors[index.sensor], robot),
        std::back_inserter(links));
  }
  return {"tf_static", TransformsMessage(Time(), links)};
}

void LiveRobots::Publish(std::size_t robot, const Message& message,
                         std::vector<Publication>& out) const {
  const std::vector<SensorSpec>& sensors = scenario().robots[robot].sensors;
  const auto sensor = std::ranges::find(sensors, message.sensor, &SensorSpec::name);
  const RobotFrames& frames = frames_[robot];
  const std::string& frame = frames.sensors[sensor - sensors.begin()];
  if (const auto* images = std::get_if<Frame>(&message.content)) {
    PublishImages(*sensor, frame, *images, out);
  } else if (const auto* sample = std::get_if<ImuSample>(&message.content)) {
    out.push_back({frame, ImuMessage(frame, *sample)});
  } else if (const auto* odometry = std::get_if<Odometry>(&message.content)) {
    const std::array link = {FrameLink{frames.odom, frames.body, odometry->start_from_body}};
    out.push_back({"tf", TransformsMessage(message.time, link)});
    out.push_back({frame, OdometryMessage(frames.odom, frames.body, *odometry)});
  } else {
    out.push_back({frame + "/points", ScanMessage(frame, std::get<LidarScan>(message.content))});
  }
}

}  // namespace stillmap::sim
