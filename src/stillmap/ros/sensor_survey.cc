#include "stillmap/ros/sensor_survey.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/ros_rig.h"

namespace stillmap::ros {
namespace {

// A copy, since the session completes its calibration later.
struct Testimony {
  NodeSettings settings;
  TransformTree transforms;
  ByRole<std::optional<CameraInfo>> infos;
  ByRole<std::string> frames;

  RosSensor SensorOf(TopicRole role) const {
    if (role != TopicRole::kImage && role != settings.Partner()) return {frames[role]};
    const auto info_role = static_cast<TopicRole>(static_cast<int>(role) + 1);
    const std::optional<CameraInfo>& info = infos[info_role];
    return {frames[role], info ? &*info : nullptr, settings.topics[info_role],
            IsRectifiedName(settings.topics[role])};
  }
  RosRig Anchored(const Readings& readings) const {
    return {transforms, SensorOf(settings.Lead()), readings};
  }
  std::optional<Pose> ExtrinsicsOf(TopicRole role, const Readings& readings = {}) const {
    return settings.Uses(role) ? Anchored(readings).CameraFrom(SensorOf(role)) : std::nullopt;
  }

  void Complete(const CalibrationRequest& request, Calibration& calibration) const {
    const Readings& readings = request.images.readings;
    Anchored(readings).Complete(request.cameras, SensorOf(settings.Partner()), calibration);
    if (const std::optional<Pose> extrinsics = ExtrinsicsOf(TopicRole::kImu, readings);
        extrinsics && !calibration.rig.Has(kImuId)) {
      calibration.rig.PlaceImu(*extrinsics);
    }
    calibration.rig.Place(kOdometryId, ExtrinsicsOf(TopicRole::kOdometry, readings));
  }
};

// What only a calibration file could stand in for.
std::string LackOfCalibration(const Testimony& heard) {
  const NodeSettings& settings = heard.settings;
  const auto lacks_info = [&](TopicRole role) {
    return settings.Uses(role) && heard.SensorOf(role).info == nullptr;
  };
  if (lacks_info(TopicRole::kImage) && settings.session.intrinsics.empty()) {
    return "a calibrated CameraInfo on " + settings.topics[TopicRole::kImageInfo];
  }
  if (lacks_info(TopicRole::kRight)) {
    return "a calibrated CameraInfo on " + settings.topics[TopicRole::kRightInfo];
  }
  if (!settings.Uses(TopicRole::kImu) || heard.ExtrinsicsOf(TopicRole::kImu)) return "";
  if (heard.frames[TopicRole::kImu].empty()) {
    return "a sample on " + settings.topics[TopicRole::kImu];
  }
  return LackOfTransform(heard.frames[settings.Lead()], heard.frames[TopicRole::kImu]);
}

bool KnowsOptionalExtrinsics(const Testimony& heard) {
  if (heard.settings.Uses(TopicRole::kOdometry) && !heard.ExtrinsicsOf(TopicRole::kOdometry)) {
    return false;
  }
  return heard.frames[TopicRole::kDepth].empty() ||
         heard.frames[TopicRole::kDepth] == heard.frames[TopicRole::kImage] ||
         (heard.ExtrinsicsOf(TopicRole::kDepth) && heard.infos[TopicRole::kDepthInfo]);
}

}  // namespace

std::string LackOfTransform(std::string_view a, std::string_view b) {
  return fmt::format(R"(a transform between "{}" and "{}" on /tf_static)", Printable(a),
                     Printable(b));
}

SensorSurvey SurveySensors(const NodeSettings& settings, const Heard& heard,
                           const ReceivedFrame& frame) {
  Testimony testimony{settings, heard.transforms, heard.infos, heard.frame_names};
  const std::string& own_frame = frame.lead->frame;
  testimony.frames[settings.Lead()] = own_frame;
  if (frame.partner) testimony.frames[settings.Partner()] = frame.partner->frame;
  const RosSensor lead = testimony.SensorOf(settings.Lead());
  const bool has_file = !settings.session.calibration.empty();

  SensorSurvey survey{.camera_from_frame = lead.ImageFromFrame()};
  const std::string lack = LackOfCalibration(testimony);
  if (!has_file && !lack.empty()) survey.lack = lack + ", or the parameter calib";
  if (const std::string& base = settings.frames.base;
      !base.empty() && !heard.transforms.At(own_frame, base, Time())) {
    survey.lack = LackOfTransform(own_frame, base);
  }
  survey.is_complete = lack.empty() && survey.lack.empty() && KnowsOptionalExtrinsics(testimony);

  survey.awaits_extrinsics =
      !has_file && !KnowsOptionalExtrinsics(testimony) &&
      (settings.Uses(TopicRole::kOdometry) || heard.infos[TopicRole::kDepthInfo]);

  KnownSensors& known = survey.known;
  if (!has_file && settings.session.intrinsics.empty() && lead.ToCamera()) {
    known.camera_info = *lead.info;
  }
  known.is_rectified = lead.is_rectified;
  known.depth_scale = kRosDepthScale;
  if (const std::optional<Pose> extrinsics = testimony.ExtrinsicsOf(TopicRole::kImu)) {
    known.lidar.PlaceImu(*extrinsics);
  }
  known.lidar.Place(kOdometryId, testimony.ExtrinsicsOf(TopicRole::kOdometry));
  known.complete_calibration = std::bind_front(&Testimony::Complete, std::move(testimony));
  return survey;
}

}  // namespace stillmap::ros
