#include "stillmap/io/recording/sensor_choice.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/bag/bag_contents.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/own_format.h"

namespace stillmap {
namespace {

// Under this, a robot's turns take a camera's view away between two frames.
constexpr double kMinCameraRate = 4;

double RateOf(const SourceList& list) {
  if (list.times.size() < 2) return 0;
  return static_cast<double>(list.times.size() - 1) /
         ToSeconds(list.times.back() - list.times.front());
}

// Whoever uses the calibration names its faults.
std::optional<Calibration> CalibrationIfSound(const Layout& layout,
                                              const SensorOverrides& overrides) try {
  if (IsLidarCalibration(overrides.calibration)) return std::nullopt;
  if (!overrides.calibration.empty()) return ReadCalibration(overrides.calibration);
  if (!layout.calibration) return std::nullopt;
  return layout.calibration({});
} catch (const InputError&) {
  return std::nullopt;
}

// The recording's own, or those that its camera's calibration names. Empty if there are none.
Layout::Reader<SourceList> ScansOf(const Layout& layout, const SensorOverrides& overrides) {
  if (layout.scans || layout.bag) return layout.scans;
  const std::optional<Calibration> stated = CalibrationIfSound(layout, overrides);
  if (!stated || stated->lidar_folder.empty()) return {};
  const std::optional<Layout> own =
      FindScanFolder(layout.root / stated->lidar_folder, overrides.frames_per_second);
  return own ? own->scans : Layout::Reader<SourceList>();
}

bool AsksForCamera(const SensorOverrides& overrides) {
  const TopicNames& topics = overrides.topics;
  return overrides.intrinsics || overrides.depth_units_per_metre ||
         !overrides.associations.empty() || !(topics.image + topics.depth + topics.right).empty();
}

bool IsLidarBetter(const Layout& layout, bool is_calibrated,
                   const Layout::Reader<SourceList>& read_scans) try {
  Warnings told_later;
  const SourceList scans = read_scans(told_later);
  if ((layout.depth || layout.right) && is_calibrated) {
    const double rate = RateOf(layout.colour(told_later));
    if (rate >= kMinCameraRate || RateOf(scans) < 2 * rate || rate == 0) return false;
  }
  return !SampleScans(scans.sources).is_flat;
} catch (const InputError&) {
  return false;
}

// Between spaces, as an IMU in two halves has its names.
std::string WordsOf(const TopicNames& topics) {
  return fmt::format(" {} {} {} {} {} ", topics.image, topics.depth, topics.right, topics.imu,
                     topics.lidar);
}

std::vector<std::string> UnusedTopics(const BagContents& bag, const std::string& used,
                                      const std::string& odometry) {
  const auto is_unused = [&](const Topic& topic) {
    const std::string& name = topic.name();
    const bool is_sensor = IsImage(topic.kind) || IsScan(topic.kind) ||
                           topic.kind == MessageKind::kImu ||
                           (topic.kind == MessageKind::kChildPose && Contains(name, "odom"));
    const bool is_used =
        Contains(used, ' ' + name + ' ') || (!odometry.empty() && topic.IsNamed(odometry));
    return is_sensor && !is_used;
  };
  std::vector<std::string> names;
  for (const Topic* topic : bag.Find(is_unused)) names.push_back(topic->name());
  return names;
}

}  // namespace

bool ShouldTrackLidar(const Layout& layout, const SensorOverrides& overrides) {
  if (overrides.sensors) return overrides.sensors->lidar;
  if (!layout.colour) return layout.scans && layout.refusal.empty();
  if (overrides.wish == SensorWish::kCamera || AsksForCamera(overrides)) return false;
  const Layout::Reader<SourceList> scans = ScansOf(layout, overrides);
  if (!scans) return false;
  return overrides.wish == SensorWish::kLidar || !overrides.odometry.empty() ||
         IsLidarBetter(layout, layout.calibration || !overrides.calibration.empty(), scans);
}

std::vector<std::string> UnusedSensors(const Layout& layout, const SensorOverrides& overrides,
                                       const std::vector<const Recording*>& readings) {
  std::string used_topics;
  std::optional<CameraKind> cameras;
  bool uses_lidar = false;
  bool uses_imu = false;
  for (const Recording* reading : readings) {
    used_topics += WordsOf(reading->topics);
    if (reading->rig.has_camera()) cameras = reading->rig.main_camera().kind();
    uses_lidar |= reading->rig.Has(kLidarId);
    uses_imu |= reading->rig.Has(kImuId);
  }
  if (layout.bag) return UnusedTopics(*layout.bag, used_topics, overrides.odometry);
  const std::optional<Calibration> stated = CalibrationIfSound(layout, overrides);
  const bool has_imu = layout.imu || (stated && !stated->imu_file.empty());
  const bool has_lidar = layout.scans || (stated && !stated->lidar_folder.empty());
  std::vector<std::string> names;
  if (layout.colour && !cameras) names.emplace_back("the camera");
  if (layout.depth && cameras != CameraKind::kRgbd) names.emplace_back("the depth images");
  if (layout.right && cameras != CameraKind::kStereo) names.emplace_back("the right camera");
  if (has_lidar && !uses_lidar) names.emplace_back("the LiDAR");
  if (has_imu && !uses_imu) names.emplace_back("the IMU");
  return names;
}

}  // namespace stillmap
