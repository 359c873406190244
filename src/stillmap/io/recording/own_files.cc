#include "stillmap/io/recording/own_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/recording/known_cameras.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// What a data set or an app exports. Paths start from the recording's folder.
struct Export {
  std::string_view name;
  std::array<std::string_view, 2> marks;  // Both exist.
  std::string_view calibration;
  UsualDepthScale depth_scale;
  std::string_view truth{};  // With poses that are numbered as the images are.
};

constexpr std::array<Export, 3> kExports = {{
    {"ScanNet",
     {"color", "intrinsic/intrinsic_color.txt"},
     "intrinsic/intrinsic_color.txt",
     {1000, "ScanNet's depth is in millimetres", DepthScaleBasis::kKnown},
     "pose"},
    {"Replica",
     {"results", "traj.txt"},
     "../cam_params.json",
     {6553.5, "as Replica was rendered", DepthScaleBasis::kKnown},
     "traj.txt"},
    {"Stray Scanner",
     {"rgb.mp4", "camera_matrix.csv"},
     "camera_matrix.csv",
     {1000, "Stray Scanner's depth is in millimetres", DepthScaleBasis::kKnown}},
}};

const Export* ExportIn(const fs::path& folder) {
  const auto* const found = std::ranges::find_if(kExports, [&](const Export& one) {
    return fs::exists(folder / one.marks[0]) && fs::exists(folder / one.marks[1]);
  });
  return found == kExports.end() ? nullptr : found;
}

// ScanNet's colour images are often exported at the size of its depth, and then share its matrix.
fs::path MatrixForSize(const fs::path& file, const ImageHint& images) {
  const fs::path other = file.parent_path() / "intrinsic_depth.txt";
  if (file.filename() != "intrinsic_color.txt" || !fs::exists(other)) return file;
  const auto misfit = [&](const fs::path& path) {
    return std::abs(2 * ReadPinholeMatrix(path).cx - images.width);
  };
  return images.width > 0 && misfit(other) < misfit(file) ? other : file;
}

void AddCalibration(const Export* known_export, Layout& layout) {
  const auto use_file = [&](std::string_view name) {
    const fs::path path = layout.root / name;
    if (!fs::is_regular_file(path)) return false;
    layout.calibration_source = path.string();
    layout.calibration = [path](const CalibrationRequest& request) {
      return ReadCalibration(MatrixForSize(path, request.images), request.images);
    };
    return true;
  };
  const std::optional<KnownCamera> known = RecogniseCamera(layout.root);
  if (known) layout.depth_scale = kTumDepthScale;
  if (use_file(kCalibrationFile)) return;
  if (known) {
    layout.calibration_source =
        fmt::format("published for {}, recognised by the folder's name", known->name);
    layout.calibration = [camera = *known](const CalibrationRequest&) {
      return Calibration{Rig::Of({Camera(camera.intrinsics, camera.width, camera.height)})};
    };
    return;
  }
  for (const std::string_view name : {"K.txt", "cam_K.txt", "camera-intrinsics.txt",
                                      "cam_params.json", "camera_intrinsic.json"}) {
    if (use_file(name)) return;
  }
  if (known_export != nullptr) use_file(known_export->calibration);
}

Trajectory AtTimesOfImages(Trajectory numbered, const SourceList& images) {
  if (numbered.has_clock) return numbered;
  std::map<Time, Time> time_by_number;
  for (std::size_t i = 0; i < images.times.size(); ++i) {
    if (const std::optional<int> number = FrameNumberOf(NameOf(images.sources[i]))) {
      time_by_number[std::chrono::seconds(*number)] = images.times[i];
    }
  }
  std::erase_if(numbered.poses,
                [&](const StampedPose& pose) { return !time_by_number.contains(pose.time); });
  for (StampedPose& pose : numbered.poses) pose.time = time_by_number[pose.time];
  if (numbered.poses.empty()) throw InputError("no true pose has the number of an image.");
  std::ranges::stable_sort(numbered.poses, {}, &StampedPose::time);
  numbered.has_clock = true;
  return numbered;
}

}  // namespace

void AddOwnFiles(Layout& layout) {
  const Export* const known = layout.colour ? ExportIn(layout.root) : nullptr;
  AddCalibration(known, layout);
  if (const fs::path path = layout.root / "groundtruth.txt"; fs::exists(path)) {
    layout.reference = [path] { return Reference{ReadTrajectory(path)}; };
  }
  if (known == nullptr) return;
  layout.name = known->name;
  layout.depth_scale = known->depth_scale;
  const fs::path truth = layout.root / known->truth;
  if (layout.reference || known->truth.empty() || !fs::exists(truth)) return;
  layout.reference = [truth, read = layout.colour] {
    Warnings told_before;
    return Reference{AtTimesOfImages(ReadTrajectory(truth), read(told_before))};
  };
}

bool NamesCountFrames(const fs::path& folder) { return ExportIn(folder) != nullptr; }

}  // namespace stillmap
