#include "stillmap/ros/live_robot.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/live/scan_intake.h"
#include "stillmap/ros/frame_images.h"
#include "stillmap/ros/frame_roles.h"
#include "stillmap/ros/sensor_survey.h"

namespace stillmap::ros {
namespace {

// On the wall clock, so that it passes when a simulator's does not.
constexpr Time kPatience = std::chrono::milliseconds(250);
// Lower, a camera would take the floor for an obstacle or see none of it.
constexpr double kLowestCameraMetres = 0.05;
// Faster, the odometry has jumped.
constexpr double kMaxSpeed = 10;

NodeSettings CameraAlone(NodeSettings settings) {
  for (const TopicRole role : {TopicRole::kImu, TopicRole::kOdometry}) {
    settings.topics[role].clear();
  }
  settings.frames.base.clear();
  return settings;
}

}  // namespace

LiveRobot::LiveRobot(RobotSettings settings)
    : settings_(std::move(settings)), inbox_(settings_.node) {}

std::optional<robot::Description> LiveRobot::Describe() {
  const NodeSettings& node = settings_.node;
  const ReceivedFrame frame = inbox_.TakeFrame(kPatience);
  if (!frame.lead) {
    survey_.lack = fmt::format("images on {} and {}", node.topics[TopicRole::kImage],
                               node.topics[TopicRole::kDepth]);
    return std::nullopt;
  }
  const SensorSurvey camera = inbox_.With([&](const Heard& heard) {
    survey_ = SurveyRobot(settings_, heard, frame.lead->frame);
    return SurveySensors(CameraAlone(node), heard, frame);
  });
  if (!camera.lack.empty()) survey_.lack = camera.lack;
  if (survey_.lack.empty() && camera.awaits_extrinsics) {
    survey_.lack = "the depth camera's transform";
  }
  if (!survey_.lack.empty()) return std::nullopt;

  robot::Extrinsics extrinsics =
      survey_.extrinsics_of[TopicRole::kImage].value_or(robot::Extrinsics());
  extrinsics.carrier_from_sensor =
      extrinsics.carrier_from_sensor * camera.camera_from_frame.Inverse();
  if (const double height = survey_.pan_axis.z() + extrinsics.carrier_from_sensor.translation.z();
      height < kLowestCameraMetres) {
    throw InputError(
        fmt::format("TF has the camera {:.2f} m above {}. Set base_frame to a frame on the floor.",
                    height, Printable(survey_.base)));
  }
  intake_ =
      std::make_unique<ImageIntake>(node.session, camera.known, FrameImages(frame, node).sources());
  return robot::Description{settings_.body,
                            intake_->rig().main_camera(),
                            extrinsics,
                            node.topics[TopicRole::kOdometry],
                            survey_.pan_axis,
                            survey_.extrinsics_of[TopicRole::kImu],
                            survey_.extrinsics_of[TopicRole::kHeadImu],
                            survey_.extrinsics_of[TopicRole::kScanner]};
}

std::vector<Message> LiveRobot::Advance(Time duration) {
  const Time before = now();
  std::vector<Message> messages;
  std::vector<ReceivedFrame> frames;
  std::deque<Received> scans;
  inbox_.When([&](const Heard& heard) { return HorizonOf(heard) >= before + duration; }, kPatience,
              [&](Heard& heard) {
                TakeMotion(heard, HorizonOf(heard), messages);
                while (!heard.frames.empty()) frames.push_back(heard.frames.Take());
                scans.swap(heard.scans);
              });
  is_silent_ = now() == before;
  const auto add = [&](TopicRole role, const auto& decode) {
    try {
      messages.push_back(decode());
    } catch (const InputError& error) {
      inbox_.NoteLeftOut(role, error.what());
    }
  };
  for (const ReceivedFrame& frame : frames) {
    add(TopicRole::kImage, [&] { return DecodeFrame(frame); });
  }
  for (const Received& scan : scans) add(TopicRole::kScanner, [&] { return DecodeScan(scan); });
  std::ranges::stable_sort(messages, {}, &Message::time);
  return messages;
}

// Up to it, both the base's pose and the pan joint's angle are known.
Time LiveRobot::HorizonOf(const Heard& heard) const {
  const Time odometry = heard.last_stamps[TopicRole::kOdometry].value_or(now());
  if (!settings_.body.Pans()) return odometry;
  return std::min(
      odometry, heard.transforms.KnownUntil(survey_.base, settings_.head_frame).value_or(odometry));
}

void LiveRobot::TakeMotion(Heard& heard, Time until, std::vector<Message>& messages) {
  const ByRole<std::string>& topics = settings_.node.topics;
  for (; !heard.odometry.empty() && heard.odometry.front().time <= until;
       heard.odometry.pop_front()) {
    const Time time = heard.odometry.front().time;
    const Pose pose = heard.odometry.front().world_from_sensor * survey_.body_from_base;
    const std::optional<StampedPose> last = std::exchange(last_odometry_, {{time, pose}});
    if (!last) continue;
    if (time <= last->time) {
      throw InputError(fmt::format("time went back from {} to {} s, so the robot was stopped.",
                                   FormatTime(last->time), FormatTime(time)));
    }
    // Of its messages, only the poses are sure to be filled in.
    const Pose step = last->world_from_sensor.Inverse() * pose;
    const double seconds = ToSeconds(time - last->time);
    Odometry odometry{
        time,
        pose,
        robot::LevelPose({0, 0, 0}, -robot::YawOf(step) / 2) * step.translation / seconds,
        {0, 0, robot::YawOf(step) / seconds}};
    odometry.velocity.z() = 0;
    odometry.pan = robot::YawOf(
        heard.transforms.At(survey_.base, settings_.head_frame, time).value_or(Pose()));
    if (odometry.velocity.norm() > kMaxSpeed) {
      inbox_.NoteLeftOut(TopicRole::kOdometry, "its pose has jumped.");
    } else {
      messages.push_back({topics[TopicRole::kOdometry], time, odometry});
    }
  }
  for (const auto& [role, samples] :
       {std::pair(TopicRole::kImu, &heard.imu), {TopicRole::kHeadImu, &heard.head_imu}}) {
    for (; !samples->empty() && samples->front().time <= until; samples->pop_front()) {
      if (!samples->front().angular_velocity.allFinite()) continue;
      messages.push_back({topics[role], samples->front().time, samples->front()});
    }
  }
}

Message LiveRobot::DecodeFrame(const ReceivedFrame& frame) {
  Message message = intake_->Load(FrameImages(frame, settings_.node).sources());
  message.sensor = settings_.node.topics[TopicRole::kImage];
  return message;
}

Message LiveRobot::DecodeScan(const Received& scan) const {
  LidarScan points = ScanOf(scan.Open().TakeScan(scan.kind), scan.stamp, 0);
  CleanScan(points);
  return {settings_.node.topics[TopicRole::kScanner], points.start, std::move(points)};
}

void LiveRobot::Command(const Setpoint& setpoint) {
  const Joints rates =
      is_silent_ || !setpoint.velocity.allFinite() ? Joints::Zero() : setpoint.velocity;
  std::optional<MessageHeader> header;
  if (settings_.stamps_commands) header = {now(), survey_.base};
  Publish({"cmd_vel", TwistMessage(header, rates.head<3>(), rates.segment<3>(kRoll))});
  if (settings_.body.Pans()) Publish({"pan_vel", NumberMessage(rates[kPan])});
}

void LiveRobot::PublishPose(const Pose& map_from_base) {
  if (!settings_.node.publishes_tf || is_silent_) return;
  const std::optional<FrameLink> link =
      inbox_.With([&](const Heard& heard) -> std::optional<FrameLink> {
        const FrameRoles roles =
            FindFrameRoles(settings_.node.frames, heard.transforms, survey_.base);
        if (roles.is_taken || !roles.HasOwnOdometry()) return std::nullopt;
        return FrameLink{
            settings_.node.frames.map, roles.odom,
            map_from_base * heard.transforms.At(survey_.base, roles.odom, now()).value_or(Pose())};
      });
  if (!link) return;
  inbox_.NoteOwnLinks(now(), {&*link, 1});
  Publish({"tf", TransformsMessage(now(), {&*link, 1})});
}

}  // namespace stillmap::ros
