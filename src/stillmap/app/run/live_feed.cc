#include "stillmap/app/run/live_feed.h"

#include <fmt/core.h>

#include <utility>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/io/calibration/calibration_file.h"

namespace stillmap {
namespace {

CameraMode CameraModeFor(const RunArguments& arguments) {
  const SensorOverrides& given = arguments.sensor;
  const auto& [image, depth, right, imu, lidar] = given.topics;
  const SensorChoice sensors = given.sensors.value_or(SensorChoice{CameraKind::kMono});
  if (sensors.cameras != CameraKind::kMono || sensors.imu || sensors.lidar ||
      !arguments.masks.empty() || !given.associations.empty() ||
      !(image + depth + right + imu + lidar).empty()) {
    throw InputError(
        "live input is a single camera, with no other sensors, --masks, --associations or topics.");
  }
  CameraMode mode{.frames_per_second = given.frames_per_second.value_or(0)};
  if (given.calibration.empty()) return mode;
  if (const Calibration stated = ReadCalibration(given.calibration); stated.states_size) {
    mode.width = stated.rig.main_camera().camera.width();
    mode.height = stated.rig.main_camera().camera.height();
  }
  return mode;
}

}  // namespace

bool IsLive(const RunArguments& arguments) {
  return arguments.live || std::filesystem::is_character_file(arguments.input);
}

LiveFeed::LiveFeed(const RunArguments& arguments)
    : arguments_(arguments),
      camera_(arguments.input, CameraModeFor(arguments)),
      first_(camera_.Next(WasInterrupted)) {
  if (!first_) throw InputError(arguments.input + " gave no image.");
  if (!camera_.warning().empty()) Warn(camera_.warning());
  const ColourImage& image = first_->colour;
  first_image_ = {arguments.input,
                  RawImageAt(image.row(0), image.width(), image.height(), "rgb8", 0)};
}

Layout LiveFeed::LayoutOfFirst() const {
  return {"live", "",
          [this](Warnings&) { return SourceList{arguments_.input, {Time()}, {&first_image_}}; }};
}

Message* LiveFeed::Next() {
  const FrameRange& range = arguments_.frames;
  try {
    while (seen_ < range.end.value_or(SIZE_MAX)) {
      std::optional<Frame> frame =
          first_ ? std::exchange(first_, std::nullopt) : camera_.Next(WasInterrupted);
      if (!frame) break;
      if (dropped() > 0 && !std::exchange(has_warned_, true)) {
        Warn("frames come faster than they are tracked, so some are dropped.");
      }
      const std::size_t number = seen_++;
      if (number < range.begin || (number - range.begin) % arguments_.stride != 0) continue;
      loaded_ = {kCameraId, frame->time, std::move(*frame)};
      return &loaded_;
    }
  } catch (const InputError& error) {
    failure_ = error.what();
  }
  return nullptr;
}

std::string LiveFeed::NameOfLast() const {
  return fmt::format("{} at {} s", arguments_.input, FormatTime(loaded_.time));
}

}  // namespace stillmap
