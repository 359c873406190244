#include "stillmap/io/tum_recording.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "stillmap/io/calibration_file.h"
#include "stillmap/io/known_cameras.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr double kTumDepthUnitsPerMetre = 5000;
constexpr Time kMaxPairingGap = std::chrono::milliseconds(20);
// A smaller image leaves no room for patches on the coarse levels of its pyramid.
constexpr int kMinImageSide = 96;
constexpr double kMinPlausibleDepthMetres = 0.15;
constexpr double kMaxPlausibleDepthMetres = 30;

struct ImageList {
  std::vector<Time> times;
  std::vector<fs::path> paths;
};

ImageList ReadImageList(const fs::path& path, std::vector<std::string>& warnings) {
  std::vector<std::pair<Time, fs::path>> entries;
  for (TextTable table(path); table.NextRow();) {
    table.ExpectColumns(2, "time stamp and file name; put a name with blanks in quotes");
    std::string name = table.fields()[1];
    std::ranges::replace(name, '\\', '/');
    entries.emplace_back(table.TimeAt(0), path.parent_path() / name);
  }
  if (entries.empty()) throw InputError(fmt::format("{} lists no images.", path.string()));

  int backward = 0;
  for (std::size_t i = 1; i < entries.size(); ++i) {
    if (entries[i].first < entries[i - 1].first) ++backward;
  }
  std::ranges::stable_sort(entries, {}, &std::pair<Time, fs::path>::first);
  ImageList list;
  for (auto& [time, image] : entries) {
    if (!list.times.empty() && list.times.back() == time) continue;
    list.times.push_back(time);
    list.paths.push_back(std::move(image));
  }
  if (const std::size_t repeats = entries.size() - list.times.size(); repeats + backward > 0) {
    warnings.push_back(
        fmt::format("{}: dropped {} repeated time stamps and sorted {} backward ones.",
                    path.string(), repeats, backward));
  }
  return list;
}

std::vector<FrameFiles> PairImages(const fs::path& folder, std::vector<std::string>& warnings) {
  const ImageList colour = ReadImageList(folder / "rgb.txt", warnings);
  const ImageList depth = ReadImageList(folder / "depth.txt", warnings);
  std::vector<FrameFiles> frames;
  for (std::size_t i = 0; i < colour.times.size(); ++i) {
    const std::size_t j = NearestTime(depth.times, colour.times[i]);
    if (std::chrono::abs(depth.times[j] - colour.times[i]) <= kMaxPairingGap) {
      frames.push_back({colour.times[i], depth.times[j], colour.paths[i], depth.paths[j]});
    }
  }
  if (frames.empty()) {
    throw InputError(fmt::format(
        "{}: no depth image lies within 20 ms of a colour image. rgb.txt spans {} to {} s, and "
        "depth.txt {} to {} s.",
        folder.string(), FormatTime(colour.times.front()), FormatTime(colour.times.back()),
        FormatTime(depth.times.front()), FormatTime(depth.times.back())));
  }
  if (frames.size() < colour.times.size()) {
    warnings.push_back(
        fmt::format("left out {} of {} colour images for want of a depth image within 20 ms.",
                    colour.times.size() - frames.size(), colour.times.size()));
  }
  return frames;
}

void CheckLayout(const fs::path& folder) {
  const std::string name = folder.string();
  if (!fs::exists(folder)) throw InputError(fmt::format("{} does not exist.", name));
  const char* const expected = "A recording is a folder with rgb.txt and depth.txt.";
  if (!fs::is_directory(folder)) {
    throw InputError(fmt::format("{} is not a folder. {}", name, expected));
  }
  if (fs::is_empty(folder)) throw InputError(fmt::format("{} is empty. {}", name, expected));
  for (const char* list : {"rgb.txt", "depth.txt"}) {
    if (!fs::exists(folder / list)) {
      throw InputError(fmt::format("{} has no {}. {}", name, list, expected));
    }
  }
}

void ReadImages(const FrameFiles& files, ImageReader& reader, RgbdFrame& frame) {
  frame.time = files.time;
  frame.depth_time = files.depth_time;
  reader.ReadColour(files.colour, frame.colour);
  reader.ReadDepth(files.depth, frame.depth);
  if (frame.depth.width() != frame.colour.width() ||
      frame.depth.height() != frame.colour.height()) {
    throw UnusableImageError(fmt::format(
        "{} is {}x{} but its colour image is {}x{}. Depth must be registered to colour.",
        files.depth.string(), frame.depth.width(), frame.depth.height(), frame.colour.width(),
        frame.colour.height()));
  }
}

// The first frame that can be read. One odd image is only a damaged frame, but a few unusable ones
// before any good one show what the whole recording is like.
RgbdFrame ReadSample(const std::vector<FrameFiles>& frames) {
  constexpr int kMaxUnusable = 3;
  ImageReader reader;
  RgbdFrame frame;
  std::string cause;
  int unusable = 0;
  for (const FrameFiles& files : frames) {
    try {
      ReadImages(files, reader, frame);
      return frame;
    } catch (const UnusableImageError& error) {
      if (unusable == 0) cause = error.what();
      if (++unusable == kMaxUnusable) break;
    } catch (const InputError& error) {
      if (cause.empty()) cause = fmt::format("no frame can be read. First, {}", error.what());
    }
  }
  throw InputError(cause);
}

Intrinsics FitToImage(const KnownCamera& known, const ColourImage& image,
                      std::vector<std::string>& warnings) {
  if (image.width() == known.width && image.height() == known.height) return known.intrinsics;
  const std::string mismatch =
      fmt::format("the images are {}x{} but the {} calibration is for {}x{}", image.width(),
                  image.height(), known.name, known.width, known.height);
  if (image.width() * known.height != image.height() * known.width) {
    throw InputError(mismatch + ". Pass --intrinsics fx,fy,cx,cy.");
  }
  warnings.push_back(mismatch + ", so it was scaled.");
  return known.intrinsics.Scaled(static_cast<double>(image.width()) / known.width);
}

void CheckDepthScale(const DepthImage& depth, double units_per_metre,
                     std::vector<std::string>& warnings) {
  std::vector<std::uint16_t> measured;
  std::ranges::copy_if(depth.pixels(), std::back_inserter(measured), IsMeasured);
  if (measured.empty()) return;
  const auto middle = measured.begin() + std::ssize(measured) / 2;
  std::ranges::nth_element(measured, middle);
  const double median = *middle / units_per_metre;
  if (median < kMinPlausibleDepthMetres || median > kMaxPlausibleDepthMetres) {
    warnings.push_back(
        fmt::format("the median depth is {:.3g} m at {:g} units per metre. If that is wrong, pass "
                    "--depth-scale (1000 for millimetres).",
                    median, units_per_metre));
  }
}

}  // namespace

Recording OpenTumRecording(const fs::path& folder, const SensorOverrides& overrides) {
  CheckLayout(folder);
  std::vector<std::string> warnings;
  std::vector<FrameFiles> frames = PairImages(folder, warnings);
  const RgbdFrame sample = ReadSample(frames);
  const int width = sample.colour.width();
  const int height = sample.colour.height();
  if (std::min(width, height) < kMinImageSide) {
    throw InputError(fmt::format("{}: the images are {}x{}, under the limit of {} pixels a side.",
                                 folder.string(), width, height, kMinImageSide));
  }

  // A file of this name may be another program's, so flags that settle everything keep it unread.
  const fs::path calibration_path = folder / kCalibrationFile;
  std::optional<RgbdSensor> stated;
  if (fs::exists(calibration_path) && !(overrides.intrinsics && overrides.depth_units_per_metre)) {
    try {
      stated = ReadCalibration(calibration_path).sensor;
    } catch (const InputError& error) {
      throw InputError(fmt::format(
          "{} To do without the file, pass --intrinsics and --depth-scale.", error.what()));
    }
  }

  Intrinsics intrinsics;
  std::string source = "--intrinsics";
  if (overrides.intrinsics) {
    intrinsics = *overrides.intrinsics;
  } else if (stated) {
    const Camera& camera = stated->camera;
    intrinsics =
        FitToImage({"recording's own", camera.intrinsics(), camera.width(), camera.height()},
                   sample.colour, warnings);
    source = calibration_path.string();
  } else if (const std::optional<KnownCamera> known = RecogniseCamera(folder)) {
    intrinsics = FitToImage(*known, sample.colour, warnings);
    source = fmt::format("published for {}, recognised by the folder's name", known->name);
  } else {
    throw InputError(fmt::format("no calibration found for {}. Pass --intrinsics fx,fy,cx,cy.",
                                 folder.string()));
  }
  const double depth_scale = overrides.depth_units_per_metre.value_or(
      stated ? stated->depth_units_per_metre : kTumDepthUnitsPerMetre);
  CheckDepthScale(sample.depth, depth_scale, warnings);

  const fs::path truth = folder / "groundtruth.txt";
  return {{Camera(intrinsics, width, height), depth_scale},
          std::move(source),
          std::move(frames),
          fs::exists(truth) ? std::optional(truth) : std::nullopt,
          std::move(warnings)};
}

void LoadFrame(const FrameFiles& files, const Camera& camera, ImageReader& reader,
               RgbdFrame& frame) {
  ReadImages(files, reader, frame);
  if (frame.colour.width() != camera.width() || frame.colour.height() != camera.height()) {
    throw InputError(fmt::format("{} is {}x{} but the recording is {}x{}.", files.colour.string(),
                                 frame.colour.width(), frame.colour.height(), camera.width(),
                                 camera.height()));
  }
}

}  // namespace stillmap
