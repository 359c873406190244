#include "stillmap/sim/ros/robot_frames.h"

#include <fmt/core.h>

#include <cctype>
#include <set>

#include "stillmap/sim/record/stream_files.h"

namespace stillmap::sim {

std::vector<FrameLink> RobotFrames::JointLinks(const Joints& joints) const {
  if (head == body) return {};
  return {{body, head, WorldFromBody(joints).Inverse() * WorldFromHead(joints)}};
}

std::vector<RobotFrames> FramesOf(const Scenario& scenario) {
  std::set<std::string> taken = {kWorldFrame, "tf", "tf_static"};
  // ROS allows letters, digits and underscores, and no digit in front.
  const auto claim = [&](const std::string& space, std::string name) {
    std::ranges::replace_if(name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    if (std::isalpha(static_cast<unsigned char>(name[0])) == 0) name.insert(name.begin(), 'n');
    if (!space.empty()) name.insert(0, space + '/');
    while (!taken.insert(name).second) name += '2';
    return name;
  };
  std::vector<RobotFrames> robots;
  for (const RobotSpec& robot : scenario.robots) {
    const std::string name = claim("", robot.name);
    const std::string body = claim(name, "base_link");
    RobotFrames frames{body, robot.kind == RobotKind::kOmni ? claim(name, "head") : body};
    for (const SensorSpec& sensor : robot.sensors) {
      frames.sensors.push_back(claim(name, sensor.name));
      if (sensor.kind == SensorKind::kOdometry && sensor.name == "odom") {
        frames.odom = frames.sensors.back();
      }
    }
    if (frames.odom.empty()) frames.odom = claim(name, "odom");
    frames.commands = claim(name, "cmd_vel");
    if (frames.head != body) frames.pan_commands = claim(name, "pan_vel");
    frames.truth = claim(name, "ground_truth");
    robots.push_back(std::move(frames));
  }
  return robots;
}

std::vector<FrameLink> AllExtrinsicsOf(const SensorSpec& sensor, const std::string& frame,
                                       const RobotFrames& robot) {
  if (sensor.kind == SensorKind::kOdometry) return {};
  const bool is_on_head = sensor.on_head && robot.head != robot.body;
  const Pose carrier = is_on_head ? WorldFromHead(Joints::Zero()) : WorldFromBody(Joints::Zero());
  std::vector<FrameLink> links = {{is_on_head ? robot.head : robot.body, frame,
                                   carrier.Inverse() * WorldFromSensor(Joints::Zero(), sensor)}};
  if (sensor.kind != SensorKind::kCamera) return links;
  for (const ImageStream& stream : ImageStreamsOf(sensor, frame)) {
    if (stream.frame == frame) continue;
    links.push_back({frame, stream.frame, {.translation = {stream.baseline, 0, 0}}});
  }
  return links;
}

std::vector<ImageStream> ImageStreamsOf(const SensorSpec& camera, const std::string& frame) {
  const std::string_view colour = camera.camera.baseline > 0 ? "left" : "color";
  std::vector<ImageStream> streams;
  for (const std::string_view kind : StreamsOf(camera.camera)) {
    const std::string space = fmt::format("{}/{}", frame, kind == "rgb" ? colour : kind);
    const bool is_right = kind == "right";
    streams.push_back({kind, space + "/image_raw", space + "/camera_info", is_right ? space : frame,
                       is_right ? camera.camera.baseline : 0});
  }
  return streams;
}

}  // namespace stillmap::sim
