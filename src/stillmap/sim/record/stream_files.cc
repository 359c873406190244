#include "stillmap/sim/record/stream_files.h"

#include <fmt/format.h>

#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/file.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/mask_folder.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

constexpr double kJointRate = 120;
constexpr double kMinPoseRate = 60;

// At a whole multiple of the sensor's rate, so that every frame has its exact pose.
void WriteTruth(const fs::path& folder, const Experiment& experiment, const SensorIndex& index) {
  const double own_rate = SpecOf(experiment.scenario, index).rate;
  const double rate = own_rate * std::ceil(kMinPoseRate / own_rate);
  Trajectory truth;
  for (std::size_t i = 0; i < SampleCount(rate, experiment.scenario.duration, true); ++i) {
    const Time time = SampleTime(rate, i);
    truth.poses.push_back({time, WorldFromSensor(experiment, index, ToSeconds(time))});
  }
  WriteTumTrajectory(folder / "groundtruth.txt", truth);
}

void WriteOdometry(const fs::path& path, const RobotLog& log, RobotKind kind,
                   std::span<const Time> times) {
  std::string text = "time,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz,wheel1,wheel2,wheel3\n";
  Odometer odometer(kind);
  for (const Time time : times) {
    const Odometry odometry = odometer.Read(log, time);
    Eigen::Matrix<double, 16, 1> values;
    values << odometry.start_from_body.translation,
        Eigen::Quaterniond(odometry.start_from_body.rotation).coeffs(), odometry.velocity,
        odometry.angular_velocity, odometry.wheel_angles;
    fmt::format_to(std::back_inserter(text), "{},{:.9f}\n", FormatTime(time),
                   fmt::join(values, ","));
  }
  WriteFileAtomically(path, text);
}

// What `run --masks` needs to read the true masks. It leaves out floors, walls and the like.
void WriteMaskLabels(const fs::path& path, const Scene& scene) {
  std::string text = "# value class\n";
  const auto add = [&](int value, const Identity& identity) {
    text += fmt::format("{} \"{}\"\n", value, identity.class_name);
  };
  for (const Object& object : scene.world.objects) {
    if (!IsStructure(object.identity.class_name)) add(object.identity.id, object.identity);
  }
  for (const Mover& mover : scene.movers) {
    add(mover.identity.id, mover.identity);
    add(mover.identity.id + 1, mover.identity);  // The clothes.
  }
  WriteFileAtomically(path, text);
}

void WriteLidarRig(const fs::path& folder, const Scenario& scenario, const SensorIndex& index) {
  const Calibration calibration = LidarRigOf(scenario, index);
  if (calibration.rig.Has(kImuId) || calibration.rig.Has(kOdometryId)) {
    WriteLidarCalibration(folder / kCalibrationFile, calibration);
  }
}

}  // namespace

Calibration RigOf(const Scenario& scenario, const SensorIndex& index) {
  const SensorSpec& camera = SpecOf(scenario, index);
  Calibration calibration{Rig::Of(CalibrationOf(camera))};
  Rig& rig = calibration.rig;
  if (camera.camera.baseline > 0) {
    rig.main_camera().right = {rig.main_camera().camera,
                               {.translation = {-camera.camera.baseline, 0, 0}}};
  }
  const auto camera_from = [&](const SensorIndex& other) {
    return WorldFromSensor(Joints::Zero(), camera).Inverse() *
           WorldFromSensor(Joints::Zero(), SpecOf(scenario, other));
  };
  const auto way_to = [&](const SensorIndex& other) {
    return PlaceOf(scenario, other).lexically_relative(PlaceOf(scenario, index));
  };
  if (const auto imu = FirstFixedTo(scenario, index, SensorKind::kImu)) {
    rig.PlaceImu(camera_from(*imu));
    calibration.imu_file = way_to(*imu);
  }
  if (const auto lidar = FirstFixedTo(scenario, index, SensorKind::kLidar3d)) {
    rig.Place(kLidarId, camera_from(*lidar));
    calibration.lidar_folder = way_to(*lidar);
  }
  const RobotKind kind = scenario.robots[index.robot].kind;
  if (!Flies(kind)) {
    // A head pans about the base's own axis, so the circle under it is the same at any pan.
    rig.base = {WorldFromSensor(Joints::Zero(), camera).Inverse(), ShapeOf(kind).front().radius};
  }
  return calibration;
}

Calibration LidarRigOf(const Scenario& scenario, const SensorIndex& index) {
  const SensorSpec& lidar = SpecOf(scenario, index);
  const Pose lidar_from_body = WorldFromSensor(Joints::Zero(), lidar).Inverse();
  Calibration calibration{Rig::OfLidar()};
  if (const auto imu = FirstFixedTo(scenario, index, SensorKind::kImu)) {
    calibration.rig.PlaceImu(lidar_from_body *
                             WorldFromSensor(Joints::Zero(), SpecOf(scenario, *imu)));
    calibration.imu_file = PlaceOf(scenario, *imu).lexically_relative(PlaceOf(scenario, index));
  }
  if (!lidar.on_head || scenario.robots[index.robot].kind != RobotKind::kOmni) {
    calibration.rig.Place(kOdometryId, lidar_from_body);
  }
  return calibration;
}

std::optional<SensorIndex> FirstFixedTo(const Scenario& scenario, const SensorIndex& camera,
                                        SensorKind kind) {
  const RobotSpec& robot = scenario.robots[camera.robot];
  for (SensorIndex other{camera.robot, 0}; other.sensor < robot.sensors.size(); ++other.sensor) {
    const SensorSpec& sensor = SpecOf(scenario, other);
    const bool is_rigid =
        sensor.on_head == SpecOf(scenario, camera).on_head || robot.kind != RobotKind::kOmni;
    if (sensor.kind == kind && is_rigid) return other;
  }
  return std::nullopt;
}

std::vector<Time> SampleTimes(const Scenario& scenario, const SensorIndex& index) {
  const SensorSpec& sensor = SpecOf(scenario, index);
  const bool is_instant = sensor.kind == SensorKind::kImu || sensor.kind == SensorKind::kOdometry;
  std::vector<Time> times(SampleCount(sensor.rate, scenario.duration, is_instant));
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = SampleTime(sensor.rate, i);
  return times;
}

void WriteImageList(const fs::path& folder, std::string_view stream, std::span<const Time> times) {
  std::string text = "# timestamp filename\n";
  for (const Time time : times) {
    text += fmt::format("{} {}\n", FormatTime(time), FrameFile(stream, time));
  }
  WriteFileAtomically(folder / fmt::format("{}.txt", stream), text);
}

std::vector<std::string_view> StreamsOf(const CameraSpec& camera) {
  std::vector<std::string_view> streams = {"rgb"};
  if (camera.depth) streams.emplace_back("depth");
  if (camera.baseline > 0) streams.emplace_back("right");
  return streams;
}

void WriteSensorTables(const fs::path& recording, const Experiment& experiment,
                       const SensorIndex& index) {
  const SensorSpec& sensor = SpecOf(experiment.scenario, index);
  const RobotLog& log = experiment.logs[index.robot];
  const fs::path place = recording / PlaceOf(experiment.scenario, index);
  const std::vector<Time> times = SampleTimes(experiment.scenario, index);
  if (sensor.kind == SensorKind::kImu) {
    std::vector<ImuSample> samples;
    samples.reserve(times.size());
    for (const Time time : times) samples.push_back(MeasureImu(log, sensor, time));
    WriteImuFile(place, samples);
  } else if (sensor.kind == SensorKind::kOdometry) {
    WriteOdometry(place, log, experiment.scenario.robots[index.robot].kind, times);
  } else if (sensor.kind == SensorKind::kCamera) {
    WriteTruth(place, experiment, index);
    WriteCalibration(place / kCalibrationFile, RigOf(experiment.scenario, index));
    for (const std::string_view stream : StreamsOf(sensor.camera)) {
      WriteImageList(place, stream, times);
    }
    if (experiment.scenario.truth.masks) {
      WriteMaskLabels(place / "instances" / kMaskLabelsFile, experiment.scene);
    }
  } else {
    WriteTruth(place, experiment, index);
    std::string text;
    for (const Time time : times) text += FormatTime(time) + "\n";
    WriteFileAtomically(place / "times.txt", text);
    if (sensor.kind == SensorKind::kLidar3d) WriteLidarRig(place, experiment.scenario, index);
  }
}

void WriteKittiPoses(const fs::path& recording, const Experiment& experiment) {
  for (const SensorIndex& index : AllSensors(experiment.scenario)) {
    if (SpecOf(experiment.scenario, index).kind != SensorKind::kCamera) continue;
    const fs::path folder = recording / PlaceOf(experiment.scenario, index);
    Warnings none;
    Trajectory truth;
    for (const Time time : ReadImageList(folder / "rgb.txt", folder, none).times) {
      truth.poses.push_back({time, WorldFromSensor(experiment, index, ToSeconds(time))});
    }
    WriteKittiTrajectory(folder / kKittiPosesFile, truth, truth.Times());
  }
}

void WriteRobotTables(const fs::path& recording, const Experiment& experiment, std::size_t robot) {
  const RobotLog& log = experiment.logs[robot];
  const fs::path folder = recording / "robots" / log.robot;
  PrepareOutputFolder(folder);
  std::string text = "time,x,y,z,roll,pitch,yaw,pan,vx,vy,vz,vroll,vpitch,vyaw,vpan\n";
  Trajectory truth;
  for (std::size_t i = 0; i < SampleCount(kJointRate, experiment.scenario.duration, true); ++i) {
    const Time time = SampleTime(kJointRate, i);
    const JointState state = log.At(ToSeconds(time));
    fmt::format_to(std::back_inserter(text), "{},{:.9f},{:.9f}\n", FormatTime(time),
                   fmt::join(state.position, ","), fmt::join(state.velocity, ","));
    truth.poses.push_back({time, WorldFromBody(state.position)});
  }
  WriteFileAtomically(folder / "joints.csv", text);
  WriteTumTrajectory(folder / "groundtruth.txt", truth);
}

}  // namespace stillmap::sim
