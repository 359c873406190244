#include "stillmap/core/rig.h"

namespace stillmap {

Rig Rig::Of(const CameraUnit& unit) { return {{{kCameraId, Sensor{{}, unit}}}}; }

Rig Rig::OfLidar() { return {{{kLidarId, Sensor()}}}; }

std::optional<Pose> Rig::Find(std::string_view id) const {
  const auto entry = sensors.find(id);
  return entry == sensors.end() ? std::nullopt : std::optional(entry->second.rig_from_sensor);
}

const NoiseDensities& Rig::imu_noise() const {
  return std::get<NoiseDensities>(at(kImuId).intrinsics);
}

const CameraUnit& Rig::main_camera() const {
  return std::get<CameraUnit>(at(kCameraId).intrinsics);
}

CameraUnit& Rig::main_camera() { return std::get<CameraUnit>(sensors.at(kCameraId).intrinsics); }

void Rig::Place(const SensorId& id, const std::optional<Pose>& rig_from_sensor) {
  if (rig_from_sensor) sensors[id] = {*rig_from_sensor};
}

void Rig::PlaceImu(const Pose& rig_from_imu, const NoiseDensities& noise, Time time_offset) {
  sensors[kImuId] = {rig_from_imu, noise, time_offset};
}

void Rig::Borrow(const Rig& other, const SensorId& id) {
  if (other.Has(id)) sensors.emplace(id, other.at(id));
}

std::optional<Camera> Rig::MainLens() const {
  return has_camera() ? std::optional(main_camera().camera) : std::nullopt;
}

bool Rig::MeasuresLengths() const {
  return !has_camera() || main_camera().kind() != CameraKind::kMono;
}

Pose Rig::RigFromBase() const {
  if (base) return base->rig_from_base;
  return has_camera() ? Pose{UprightFromOptical().transpose()} : Pose();
}

Rig Rig::WithoutCameras() const {
  if (!has_camera()) return *this;
  Rig part = OfLidar();
  if (!Has(kLidarId)) return part;
  const Pose lidar_from_rig = RigFrom(kLidarId).Inverse();
  for (const auto& [id, sensor] : sensors) {
    if (id == kLidarId || std::holds_alternative<CameraUnit>(sensor.intrinsics)) continue;
    part.sensors[id] = {lidar_from_rig * sensor.rig_from_sensor, sensor.intrinsics,
                        sensor.time_offset};
  }
  if (base) part.base = {lidar_from_rig * base->rig_from_base, base->radius_metres};
  return part;
}

}  // namespace stillmap
