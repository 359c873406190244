#include "stillmap/ros/robot_survey.h"

#include "stillmap/ros/sensor_survey.h"

namespace stillmap::ros {
namespace {

// By REP 120, base_footprint is on the floor where base_link is not.
std::string BaseOnFloor(const RobotSettings& settings, const Heard& heard) {
  if (!settings.node.frames.base.empty()) return settings.node.frames.base;
  const std::string& body = heard.frame_names[TopicRole::kOdometry];
  const std::string footprint = body.substr(0, body.rfind('/') + 1) + "base_footprint";
  return heard.transforms.At(body, footprint, Time()) ? footprint : body;
}

}  // namespace

RobotSurvey SurveyRobot(const RobotSettings& settings, const Heard& heard,
                        const std::string& camera_frame) {
  const NodeSettings& node = settings.node;
  constexpr std::array kPlacedSensors = {TopicRole::kImage, TopicRole::kScanner, TopicRole::kImu,
                                         TopicRole::kHeadImu};
  for (const TopicRole role :
       {TopicRole::kOdometry, TopicRole::kScanner, TopicRole::kImu, TopicRole::kHeadImu}) {
    if (node.Uses(role) && !heard.last_stamps[role]) return {"a message on " + node.topics[role]};
  }
  RobotSurvey survey{.base = BaseOnFloor(settings, heard)};
  const Time now = heard.last_stamps[TopicRole::kOdometry].value_or(Time());
  const auto base_from = [&](const std::string& frame) {
    const std::optional<Pose> pose = heard.transforms.At(survey.base, frame, now);
    if (!pose && survey.lack.empty()) survey.lack = LackOfTransform(survey.base, frame);
    return pose.value_or(Pose());
  };
  survey.body_from_base = base_from(heard.frame_names[TopicRole::kOdometry]).Inverse();
  Pose head_from_base;
  if (settings.body.Pans()) {
    const Pose head = base_from(settings.head_frame);
    survey.pan_axis = head.translation;
    head_from_base = robot::LevelPose(head.translation, robot::YawOf(head)).Inverse();
  }
  for (const TopicRole role : kPlacedSensors) {
    if (!node.Uses(role)) continue;
    const Pose extrinsics =
        base_from(role == TopicRole::kImage ? camera_frame : heard.frame_names[role]);
    const bool is_on_head = role == TopicRole::kImage || role == TopicRole::kHeadImu;
    survey.extrinsics_of[role] = {node.topics[role],
                                  is_on_head ? head_from_base * extrinsics : extrinsics};
  }
  return survey;
}

}  // namespace stillmap::ros
