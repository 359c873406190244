#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/io/recording/sensor_overrides.h"
#include "stillmap/io/recording/source_list.h"

namespace stillmap {

class BagContents;

// The true poses of a frame that is fixed to the camera. They are read only to score a run.
struct Reference {
  Trajectory trajectory;
  Pose camera_from_reference{};
};

// Which sensors are wanted, in case their calibrations are apart.
struct CalibrationRequest {
  ImageHint images;
  CameraKind cameras = CameraKind::kMono;
  bool imu = false;
};

enum class DepthScaleBasis : std::uint8_t {
  kNone,   // So it is asked for, unless the values show it.
  kGuess,  // It is taken, with a warning.
  kKnown,
  kStandard,  // So that a calibration which differs is worth a warning.
};

// What depth in whole numbers counts, unless a flag or a calibration says otherwise.
struct UsualDepthScale {
  double units_per_metre = 0;
  std::string_view source{};
  DepthScaleBasis basis = DepthScaleBasis::kNone;
};

inline constexpr UsualDepthScale kGuessedDepthScale{1000, "as usual", DepthScaleBasis::kGuess};
inline constexpr UsualDepthScale kRosDepthScale{1000, "ROS gives 16-bit depth in millimetres",
                                                DepthScaleBasis::kStandard};
inline constexpr UsualDepthScale kTumDepthScale{5000, "as usual in the TUM layout",
                                                DepthScaleBasis::kKnown};

// Adds the sensors that a calibration lacks, from what the driver states.
using CalibrationCompleter = std::function<void(const CalibrationRequest&, Calibration&)>;

// What a recording holds, before any of it is chosen. Parts are read only when they are asked for,
// so that a damaged one that is not used does no harm. All throw InputError.
struct Layout {
  template <typename Part>
  using Reader = std::function<Part(Warnings&)>;

  std::string name{};
  std::filesystem::path root{};  // Where the paths in a calibration start.
  // The rest are empty where the recording has no such part.
  Reader<SourceList> colour{};
  Reader<SourceList> depth{};
  Reader<SourceList> right{};
  Reader<std::vector<FrameSources>> pairs{};  // Of colour and depth, where times do not decide.
  Reader<SourceList> scans{};
  Reader<std::vector<ImuSample>> imu{};
  std::string calibration_source{};
  std::function<Calibration(const CalibrationRequest&)> calibration{};
  std::function<Reference()> reference{};
  std::function<Reference()> lidar_reference{};  // With the LiDAR in the camera's place.
  UsualDepthScale depth_scale{};

  std::shared_ptr<const BagContents> bag{};
  TopicNames topics{};  // Those that were chosen.
  bool is_rectified = false;
  CalibrationCompleter complete_calibration{};
  std::optional<Pose> lidar_from_imu{};
  // The poses on the topic that --odometry names, and its extrinsics if TF gives them.
  std::function<std::pair<Trajectory, std::optional<Pose>>()> odometry{};
  std::optional<Base> lidar_base{};
  bool tracks_lidar = false;  // In place of the cameras.
  std::string refusal{};      // Why no camera could be chosen.
  Warnings warnings{};
};

// Tells a recording's layout by its content. Throws InputError if it has none.
Layout FindLayout(const std::filesystem::path& path, const SensorOverrides& overrides);

// Each gives nothing if the path is not of its kind.
std::optional<Layout> FindTumLayout(const std::filesystem::path& folder,
                                    const std::filesystem::path& associations);
std::optional<Layout> FindEurocLayout(const std::filesystem::path& folder);
std::optional<Layout> FindKittiOdometryLayout(const std::filesystem::path& folder);
std::optional<Layout> FindKittiRawLayout(const std::filesystem::path& folder);
// The rate applies where the files have no times of their own, and overrides a video's.
std::optional<Layout> FindImageFolder(const std::filesystem::path& folder,
                                      std::optional<double> rate);
// A video beside a folder of depth images, as Stray Scanner exports them.
std::optional<Layout> FindVideoWithDepth(const std::filesystem::path& folder,
                                         std::optional<double> rate);
std::optional<Layout> FindScanFolder(const std::filesystem::path& folder,
                                     std::optional<double> rate);
// A simulated recording that has one 3D LiDAR and no camera.
std::optional<Layout> FindSimulatedScans(const std::filesystem::path& folder);
Layout VideoLayout(const std::filesystem::path& file, std::optional<double> rate);
Layout BagLayout(const std::filesystem::path& path, const SensorOverrides& overrides);

}  // namespace stillmap
