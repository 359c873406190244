#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/io/calibration_file.h"
#include "stillmap/io/image_list.h"

namespace stillmap {

// The true poses of a frame that is fixed to the camera. They are read only to score a run.
struct Reference {
  Trajectory trajectory;
  Pose camera_from_reference{};
};

// What a recording holds, before any of it is chosen. Parts are read only when they are asked for,
// so that a damaged one that is not used does no harm. All throw InputError.
struct Layout {
  using Warnings = std::vector<std::string>;
  template <typename Part>
  using Reader = std::function<Part(Warnings&)>;

  std::string name;
  bool is_video = false;
  // The rest are empty where the recording has no such part.
  Reader<ImageList> colour{};
  Reader<ImageList> depth{};
  Reader<ImageList> right{};
  Reader<std::vector<ImuSample>> imu{};
  std::string calibration_source{};
  // Told which other sensors are wanted, in case their files are apart.
  std::function<Calibration(bool right, bool imu)> calibration{};
  std::function<Reference()> reference{};
};

// Each gives nothing if the path is not of its kind.
std::optional<Layout> FindTumLayout(const std::filesystem::path& folder);
std::optional<Layout> FindEurocLayout(const std::filesystem::path& folder);
std::optional<Layout> FindKittiOdometryLayout(const std::filesystem::path& folder);
std::optional<Layout> FindKittiRawLayout(const std::filesystem::path& folder);
// The rate applies where the images have no times of their own, and overrides a video's.
std::optional<Layout> FindImageFolder(const std::filesystem::path& folder,
                                      std::optional<double> frames_per_second);
Layout VideoLayout(const std::filesystem::path& file, std::optional<double> frames_per_second);

}  // namespace stillmap
