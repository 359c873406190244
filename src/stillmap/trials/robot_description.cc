#include "stillmap/trials/robot_description.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/sensors/camera.h"

namespace stillmap::trials {
namespace {

using robot::Platform;
using sim::SensorKind;
using sim::SensorSpec;

template <typename Fits>
const SensorSpec* FirstSensor(const sim::RobotSpec& spec, SensorKind kind, const Fits& fits) {
  const auto sensor = std::ranges::find_if(
      spec.sensors, [&](const SensorSpec& one) { return one.kind == kind && fits(one); });
  return sensor == spec.sensors.end() ? nullptr : &*sensor;
}

const SensorSpec* DepthCameraOf(const sim::RobotSpec& spec) {
  return FirstSensor(spec, SensorKind::kCamera,
                     [](const SensorSpec& one) { return one.camera.depth; });
}

std::optional<robot::Extrinsics> ExtrinsicsOf(const SensorSpec* sensor) {
  if (sensor == nullptr) return std::nullopt;
  return robot::Extrinsics{sensor->name, sim::WorldFromSensor(Joints::Zero(), *sensor)};
}

robot::Body BodyOf(const sim::RobotSpec& spec, std::optional<Platform> platform) {
  Platform own = Platform::kOmni;
  if (spec.kind == sim::RobotKind::kDifferential) own = Platform::kDifferential;
  if (sim::Flies(spec.kind)) own = Platform::kDrone;
  robot::Body body{platform.value_or(own), 0, 0, spec.max_speed, spec.max_turn_rate};
  if (body.platform != own && (own != Platform::kOmni || body.Flies())) {
    throw InputError(fmt::format("{} has the joints of the platform {}, and not those of {}.",
                                 spec.name, NameOf(own), NameOf(body.platform)));
  }
  for (const auto& [height, radius] : sim::ShapeOf(spec.kind)) {
    body.radius = std::max<double>(body.radius, radius);
    body.height = std::max<double>(body.height, height + radius);
  }
  // A camera's mast is not simulated, but must fit wherever the robot goes.
  constexpr double kHousingMetres = 0.1;
  if (const SensorSpec* camera = DepthCameraOf(spec)) {
    body.height = std::max(body.height, camera->position[2] + kHousingMetres);
  }
  for (double* length : {&body.radius, &body.height}) *length = std::round(1000 * *length) / 1000;
  return body;
}

// What a behaviour may know of a simulated robot. The platform is by default the robot's plainest.
// Throws InputError if it lacks a depth camera or odometry, or the platform's joints.
robot::Description DescriptionOf(const sim::RobotSpec& spec, std::optional<Platform> platform) {
  constexpr double kMinRateHz = 5;
  const robot::Body body = BodyOf(spec, platform);
  const SensorSpec* camera = DepthCameraOf(spec);
  const SensorSpec* odometry = FirstSensor(spec, SensorKind::kOdometry, [](auto&) { return true; });
  if (camera == nullptr || odometry == nullptr) {
    throw InputError(
        fmt::format("{} needs {}.", spec.name,
                    camera == nullptr ? "a camera with depth" : "a sensor of the kind odometry"));
  }
  if (body.Pans() && !camera->on_head) {
    throw InputError(fmt::format("the platform {} needs {} to be on the head.",
                                 NameOf(body.platform), camera->name));
  }
  const auto is_on = [&](bool head) {
    return [&body, head](const SensorSpec& one) { return (one.on_head && body.Pans()) == head; };
  };
  const SensorSpec* scanner =
      body.Flies() ? nullptr : FirstSensor(spec, SensorKind::kLidar2d, is_on(false));
  for (const SensorSpec* sensor : {camera, odometry, scanner}) {
    if (sensor != nullptr && sensor->rate < kMinRateHz) {
      throw InputError(fmt::format("{} of {} needs a rate of {} Hz or more.", sensor->name,
                                   spec.name, kMinRateHz));
    }
  }
  return {.body = body,
          .camera_unit = sim::CalibrationOf(*camera),
          .camera = {camera->name, sim::WorldFromSensor(Joints::Zero(), *camera)},
          .odometry = odometry->name,
          .base_imu = ExtrinsicsOf(FirstSensor(spec, SensorKind::kImu, is_on(false))),
          .head_imu = ExtrinsicsOf(FirstSensor(spec, SensorKind::kImu, is_on(true))),
          .scanner = ExtrinsicsOf(scanner)};
}

}  // namespace

robot::Description Enlist(sim::RobotSpec& spec, std::optional<Platform> platform) {
  spec.drive = {.mode = sim::DriveMode::kHold, .waypoints = {}};
  return WithOrigin(spec.origin, [&] { return DescriptionOf(spec, platform); });
}

robot::Description EnlistOnGround(sim::RobotSpec& spec, std::optional<Platform> platform) {
  WithOrigin(spec.origin, [&] {
    if (sim::Flies(spec.kind)) {
      throw InputError(spec.name + " flies, but this needs a robot on wheels.");
    }
  });
  return Enlist(spec, platform);
}

bool HasDepthCamera(const sim::RobotSpec& spec) { return DepthCameraOf(spec) != nullptr; }

}  // namespace stillmap::trials
