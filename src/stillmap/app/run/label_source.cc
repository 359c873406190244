#include "stillmap/app/run/label_source.h"

#include <fmt/format.h>

#include "stillmap/core/class_uses.h"
#include "stillmap/nn/yolo_segmenter.h"

namespace stillmap {
namespace {

ClassChoice ClassChoiceOf(const RunArguments& arguments) {
  return {arguments.dynamic_classes, arguments.objects, arguments.object_classes,
          !arguments.objects || arguments.motion == MotionMode::kMask};
}

LabelSource OpenMasks(const RunArguments& arguments, Recording& recording) {
  std::vector<FrameSources>& files = recording.frames;
  LabelSource source;
  source.masks = std::make_unique<MaskFolder>(arguments.masks);
  const MaskFolder& masks = *source.masks;
  if (masks.has_labels()) {
    source.classes = ChooseUses(ClassChoiceOf(arguments), arguments.masks, masks.class_names(),
                                recording.warnings);
  } else if (arguments.objects || arguments.dynamic_classes) {
    throw InputError(fmt::format("{} needs classes, but {} has no {} with rows such as: 1 person",
                                 arguments.objects ? "--objects" : "--dynamic-classes",
                                 arguments.masks, kMaskLabelsFile));
  } else {
    source.classes = {{masks.class_names().front(), true}};
  }
  const std::size_t count = masks.Attach(files);
  source.description =
      fmt::format("{}: masks for {} of {} frames", arguments.masks, count, files.size());

  // A size that fits no frame is no reason to skip them all.
  const auto first = std::ranges::find_if(files, [](const auto& one) { return !one.mask.empty(); });
  try {
    masks.Read(first->mask, recording.rig.main_camera().camera.width(),
               recording.rig.main_camera().camera.height());
  } catch (const UnusableImageError&) {
    throw;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): it is named when it is skipped.
  }
  return source;
}

void CheckRanging(const RunArguments& arguments, const Rig& rig) {
  const bool has_lidar = rig.Has(kLidarId);
  if (arguments.ranging == Ranging::kLidar && !has_lidar) {
    throw InputError(fmt::format(
        "--object-ranging asks for the LiDAR, but the calibration of {} names none that has scans.",
        arguments.input));
  }
  const bool tracks_lidar = arguments.sensor.wish == SensorWish::kLidar;
  if (rig.main_camera().kind() == CameraKind::kMono &&
      !(has_lidar && (rig.Has(kImuId) || tracks_lidar))) {
    throw InputError(
        "--objects needs distances: depth, stereo, or a LiDAR with an IMU or with --sensors lidar. "
        "This run has a single "
        "camera.");
  }
}

}  // namespace

void CheckLabelFlags(const RunArguments& arguments) {
  const bool has_source = !arguments.segmenter.empty() || !arguments.masks.empty();
  for (const auto& [is_given, flag] :
       {std::pair(arguments.motion == MotionMode::kMask, "--motion mask"),
        {arguments.dynamic_classes.has_value(), "--dynamic-classes"},
        {arguments.objects, "--objects"}}) {
    if (is_given && !has_source) {
      throw InputError(fmt::format("{} needs --segmenter MODEL or --masks DIR.", flag));
    }
  }
  if (has_source && arguments.motion == MotionMode::kOff && !arguments.objects) {
    throw InputError("--motion off uses no masks. For masks alone, pass --motion mask.");
  }
}

LabelSource OpenLabelSource(const RunArguments& arguments, Recording& recording) {
  if (arguments.objects) CheckRanging(arguments, recording.rig);
  if (!arguments.masks.empty()) return OpenMasks(arguments, recording);
  if (arguments.segmenter.empty()) return {};
  const Camera& camera = recording.rig.main_camera().camera;
  const auto yolo =
      std::make_shared<YoloSegmenter>(arguments.segmenter, camera.width(), camera.height());
  return {yolo, nullptr,
          ChooseUses(ClassChoiceOf(arguments), arguments.segmenter, yolo->class_names(),
                     recording.warnings),
          fmt::format("{}: {}", arguments.segmenter, yolo->Description())};
}

std::vector<std::string> NamesOf(std::span<const ClassUse> classes, bool ClassUse::* use) {
  std::vector<std::string> names;
  for (const ClassUse& one : classes) {
    if (one.*use) names.push_back(one.name);
  }
  return names;
}

}  // namespace stillmap
