#include "stillmap/io/trajectory_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/colmap_poses.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/trajectory_rows.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// One file for each frame, with its number or its time in its name.
Trajectory ReadPoseFiles(const fs::path& folder) {
  std::vector<fs::path> paths = FilesIn(folder, {".txt"});
  // 7-Scenes and 3RScan keep them beside other files.
  const auto is_other = [](const fs::path& path) {
    return !Contains(path.stem().string(), "pose");
  };
  if (!std::ranges::all_of(paths, is_other)) std::erase_if(paths, is_other);
  const std::optional<std::vector<Time>> stamps = TimesInNames(paths);
  Trajectory trajectory{.poses = {}, .has_clock = stamps.has_value()};
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::optional<int> number = FrameNumberOf(paths[i]);
    const Trajectory one = stamps || number ? ReadTrajectoryRows(paths[i]) : Trajectory();
    if (one.has_clock || one.poses.size() + one.skipped != 1) {
      throw InputError(fmt::format(
          "{} is a folder, but {} in it is not one pose matrix with a frame's number in its name.",
          folder.string(), paths[i].filename().string()));
    }
    trajectory.skipped += one.skipped;
    if (one.poses.empty()) continue;
    trajectory.poses.push_back({stamps ? (*stamps)[i] : std::chrono::seconds(number.value_or(0)),
                                one.poses[0].world_from_sensor});
  }
  return trajectory;
}

}  // namespace

Trajectory ReadTrajectory(const fs::path& path) {
  Trajectory trajectory;
  if (const fs::path images = FindColmapImages(path); !images.empty()) {
    trajectory = ReadColmapPoses(images);
  } else {
    trajectory = fs::is_directory(path) ? ReadPoseFiles(path) : ReadTrajectoryRows(path);
  }
  if (trajectory.poses.empty()) {
    throw InputError(fmt::format("{} holds no poses{}.", path.string(),
                                 trajectory.skipped > 0 ? " but those filled with NaN" : ""));
  }
  std::ranges::stable_sort(trajectory.poses, {}, &StampedPose::time);
  return trajectory;
}

void WriteKittiTrajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                          std::span<const Time> frame_times) {
  const std::vector<Time> times = trajectory.Times();
  const bool has_each = std::ranges::mismatch(times, frame_times).in1 == times.end();
  std::string text;
  for (const auto& [time, pose] : trajectory.poses) {
    if (!has_each) text += fmt::format("{} ", NearestTime(frame_times, time));
    for (int row = 0; row < 3; ++row) {
      const Eigen::Vector3d turn = pose.rotation.row(row);
      text += fmt::format("{:.9f} {:.6f}{}", fmt::join(turn, " "), pose.translation[row],
                          row < 2 ? ' ' : '\n');
    }
  }
  WriteFileAtomically(path, text);
}

void WriteTumTrajectory(const std::filesystem::path& path, const Trajectory& trajectory) {
  std::string text;
  for (const auto& [time, pose] : trajectory.poses) {
    const Eigen::Vector3d& p = pose.translation;
    Eigen::Quaterniond q(pose.rotation);
    if (q.w() < 0) q.coeffs() *= -1;
    fmt::format_to(std::back_inserter(text),
                   "{} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f} {:.9f}\n", FormatTime(time), p.x(),
                   p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
  }
  WriteFileAtomically(path, text);
}

}  // namespace stillmap
