#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "stillmap/core/coloured_mesh.h"
#include "stillmap/eval/score.h"

namespace stillmap {

inline constexpr const char* kReportFileName = "report.html";

struct Snapshot {
  Time time{};
  std::string jpeg;
};

// How many pixels along a side of the frame make one of its snapshot.
int SnapshotStep(const ColourImage& colour);

// A small copy of a frame, tinted by its probability of motion and its masks if it has them. The
// former has the copy's size.
Snapshot TakeSnapshot(Time time, const ColourImage& colour, const GreyImage* motion = nullptr,
                      const GreyImage* masks = nullptr);

// A scan from above, with the sensor in the middle and its x up the page.
Snapshot TakeSnapshot(Time time, std::span<const ColouredPoint> points);

// Whether a run of `count` frames takes a snapshot of this one.
bool IsShown(std::size_t index, std::size_t count);
inline constexpr std::size_t kSnapshots = 24;

struct ShownObject {
  std::string name;
  std::string class_name;
  double class_share = 0;
  Eigen::Vector3d position;
  double radius = 0;
  int sightings = 0;
};

// What a page shows. Parts that are left empty are left out.
struct Report {
  std::string title;
  std::string subtitle;
  std::vector<std::pair<std::string, std::string>> figures;  // Names and values.
  std::vector<std::string> warnings;

  const Trajectory* estimate = nullptr;  // Required.
  const Score* score = nullptr;
  std::span<const FrameStatus> frames;
  std::vector<std::pair<Time, std::string>> events;
  std::span<const Snapshot> snapshots;
  bool has_masks = false;
  bool is_metric = true;
  bool is_lidar = false;
  std::vector<ShownObject> objects;

  // The 3D view. A surface is drawn only from the side that its normal points to.
  std::span<const ColouredPoint> points;
  std::span<const Eigen::Vector3f> normals;
  float point_spacing_metres = 0;
  std::optional<Pose> level_from_world;  // Into a frame with z up.

  std::span<const float> frame_cpu_seconds;  // One for each of `frames`.
  std::vector<std::pair<std::string, double>> stage_cpu_seconds;
};

// One file that needs no network.
std::string FormatReport(const Report& report);

}  // namespace stillmap
