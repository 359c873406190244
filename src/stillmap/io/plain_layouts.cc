// Layouts that have no calibration of their own kind, and may carry ours.

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/io/known_cameras.h"
#include "stillmap/io/layout.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/io/video_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr double kUsualFramesPerSecond = 30;

void AddOwnFiles(const fs::path& folder, Layout& layout) {
  if (const fs::path path = folder / kCalibrationFile; fs::exists(path)) {
    layout.calibration_source = path.string();
    layout.calibration = [path](bool, bool) { return ReadCalibration(path); };
  }
  if (const fs::path path = folder / "groundtruth.txt"; fs::exists(path)) {
    layout.reference = [path] { return Reference{ReadTrajectory(path)}; };
  }
}

// Names are time stamps if they have a fraction, or are too large to count frames.
std::optional<std::vector<Time>> TimesInNames(const std::vector<fs::path>& paths) {
  std::vector<Time> times;
  for (const fs::path& path : paths) {
    const std::string name = path.stem().string();
    const std::optional<Time> time = ParseTime(name);
    if (!time || (name.find('.') == std::string::npos && ToSeconds(*time) < 1e7) ||
        (!times.empty() && *time <= times.back())) {
      return std::nullopt;
    }
    times.push_back(*time);
  }
  return times;
}

ImageList ListFolder(const fs::path& images, const fs::path& times_file,
                     std::optional<double> frames_per_second, Layout::Warnings& warnings) {
  ImageList list{images, {}, ImagesIn(images)};
  if (fs::exists(times_file)) {
    list.times = ReadTimes(times_file);
    if (list.times.size() != list.paths.size()) {
      throw InputError(fmt::format("{} has {} times, but {} has {} images.", times_file.string(),
                                   list.times.size(), images.string(), list.paths.size()));
    }
  } else if (auto named = TimesInNames(list.paths); named && !frames_per_second) {
    list.times = std::move(*named);
  } else {
    if (!frames_per_second) {
      warnings.emplace_back("the images have no times, so 30 a second are taken. See --fps.");
    }
    list.times = EvenTimes(list.paths.size(), frames_per_second.value_or(kUsualFramesPerSecond));
  }
  return list;
}

}  // namespace

std::optional<Layout> FindTumLayout(const fs::path& folder) {
  if (!fs::exists(folder / "rgb.txt")) return std::nullopt;
  const auto reader_of = [&](const char* name) -> Layout::Reader<ImageList> {
    if (!fs::exists(folder / name)) return {};
    return
        [=](Layout::Warnings& warnings) { return ReadImageList(folder / name, folder, warnings); };
  };
  Layout layout{"TUM", false, reader_of("rgb.txt"), reader_of("depth.txt"), reader_of("right.txt")};
  // Going on with one camera would hide that the list is missing.
  if (!layout.depth && fs::is_directory(folder / "depth")) {
    layout.depth = [folder](Layout::Warnings&) -> ImageList {
      throw InputError(fmt::format(
          "{} has no depth.txt to list its depth images. Add one, or pass --sensors mono.",
          folder.string()));
    };
  }
  if (const std::optional<KnownCamera> known = RecogniseCamera(folder)) {
    layout.calibration_source =
        fmt::format("published for {}, recognised by the folder's name", known->name);
    layout.calibration = [camera = *known](bool, bool) {
      return Calibration{{Camera(camera.intrinsics, camera.width, camera.height)}};
    };
  }
  AddOwnFiles(folder, layout);
  return layout;
}

std::optional<Layout> FindImageFolder(const fs::path& folder,
                                      std::optional<double> frames_per_second) {
  const fs::path left = fs::is_directory(folder / "left") ? folder / "left" : folder;
  if (ImagesIn(left).empty()) return std::nullopt;
  Layout layout{"image folder"};
  layout.colour = [=](Layout::Warnings& warnings) {
    return ListFolder(left, folder / "times.txt", frames_per_second, warnings);
  };
  if (left != folder && fs::is_directory(folder / "right")) {
    layout.right = [read_left = layout.colour, right = folder / "right"](Layout::Warnings&) {
      Layout::Warnings given_before;
      ImageList list = read_left(given_before);
      for (fs::path& path : list.paths) path = right / path.filename();
      return list;
    };
  }
  AddOwnFiles(folder, layout);
  return layout;
}

Layout VideoLayout(const fs::path& file, std::optional<double> frames_per_second) {
  return {"video", true, [=](Layout::Warnings&) {
            ImageList list{file, ReadVideoTimes(file)};
            if (frames_per_second) list.times = EvenTimes(list.times.size(), *frames_per_second);
            list.paths.assign(list.times.size(), file);
            return list;
          }};
}

}  // namespace stillmap
