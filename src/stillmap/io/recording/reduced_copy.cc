#include "stillmap/io/recording/reduced_copy.h"

#include <fmt/core.h>

#include <map>

#include "stillmap/core/parallel.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/frame_loader.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

Camera ShrunkCamera(const Camera& camera, double resolution) {
  const auto shrunk = [&](int side) { return static_cast<int>(std::lround(resolution * side)); };
  const int width = shrunk(camera.width());
  const int height = shrunk(camera.height());
  // Rounding leaves the two sides with slightly different factors.
  Intrinsics intrinsics = camera.intrinsics().Scaled(static_cast<double>(width) / camera.width());
  const Intrinsics down = camera.intrinsics().Scaled(static_cast<double>(height) / camera.height());
  intrinsics.fy = down.fy;
  intrinsics.cy = down.cy;
  return {intrinsics, width, height};
}

// Calls `take(pixel, area)` for those of `image` that pixel (x, y) of a smaller camera covers.
template <typename Pixel, typename Take>
void ForEachCovered(const Image<Pixel>& image, const Camera& small, int x, int y,
                    const Take& take) {
  // In units of which a pixel of either image has a whole number.
  const auto overlap = [](int own, int own_size, int other, int other_size) {
    return std::min((own + 1) * other_size, (other + 1) * own_size) -
           std::max(own * other_size, other * own_size);
  };
  const int width = small.width();
  const int height = small.height();
  for (int v = y * image.height() / height; v * height < (y + 1) * image.height(); ++v) {
    for (int u = x * image.width() / width; u * width < (x + 1) * image.width(); ++u) {
      take(image(u, v),
           overlap(x, width, u, image.width()) * overlap(y, height, v, image.height()));
    }
  }
}

Rgb CoveredMean(const ColourImage& image, const Camera& small, int x, int y) {
  Eigen::Array3d sum = Eigen::Array3d::Zero();
  ForEachCovered(image, small, x, y, [&](const Rgb& pixel, double area) {
    sum += area * Eigen::Array3d(pixel[0], pixel[1], pixel[2]);
  });
  const Eigen::Array<std::uint8_t, 3, 1> mean = (sum / image.size() + 0.5).cast<std::uint8_t>();
  return {mean[0], mean[1], mean[2]};
}

// Of the surface at the middle, since a blend of two would float between them.
std::uint16_t CoveredMean(const DepthImage& image, const Camera& small, int x, int y) {
  constexpr double kSameSurfaceShare = 0.05;
  const std::uint16_t middle = image((2 * x + 1) * image.width() / (2 * small.width()),
                                     (2 * y + 1) * image.height() / (2 * small.height()));
  if (!IsMeasured(middle)) return 0;
  double sum = 0;
  double areas = 0;
  ForEachCovered(image, small, x, y, [&](std::uint16_t depth, double area) {
    if (!IsMeasured(depth) || std::abs(depth - middle) > kSameSurfaceShare * middle) return;
    sum += area * depth;
    areas += area;
  });
  return static_cast<std::uint16_t>(std::lround(sum / areas));
}

template <typename Pixel>
Image<Pixel> Shrunk(const Image<Pixel>& image, const Camera& small) {
  if (image.width() == small.width() && image.height() == small.height()) return image;
  Image<Pixel> shrunk(small.width(), small.height());
  for (int y = 0; y < shrunk.height(); ++y) {
    for (int x = 0; x < shrunk.width(); ++x) shrunk(x, y) = CoveredMean(image, small, x, y);
  }
  return shrunk;
}

std::string ReducedName(std::string_view stream, std::size_t index) {
  return fmt::format("{}/{:06}.png", stream, index);
}

class FrameReducer {
 public:
  FrameReducer(const Recording& recording, const CameraUnit& unit, const Reduction& reduction,
               const fs::path& folder)
      : loader_(recording), unit_(unit), reduction_(reduction), folder_(folder) {}

  // False if the frame cannot be read.
  bool Write(const FrameSources& sources, std::size_t index) {
    try {
      loader_.Load(sources, frame_);
    } catch (const InputError&) {
      return false;
    }
    WriteColour(sources.colour, frame_.colour, unit_.camera, ReducedName("rgb", index));
    if (unit_.right) {
      WriteColour(sources.right, frame_.right, unit_.right->camera, ReducedName("right", index));
    }
    if (unit_.kind() != CameraKind::kRgbd) return true;
    DepthImage depth = Shrunk(frame_.depth, unit_.camera);
    if (const double most = reduction_.max_depth_metres * unit_.depth_units_per_metre; most > 0) {
      std::ranges::replace_if(depth.pixels(), [&](int units) { return units > most; }, 0);
    }
    WritePng(folder_ / ReducedName("depth", index), depth);
    return true;
  }

 private:
  void WriteColour(const Source& source, const ColourImage& image, const Camera& camera,
                   const std::string& name) const {
    const auto* const file = std::get_if<fs::path>(&source);
    if (reduction_.resolution == 1 && file != nullptr && HasExtension(*file, {".png"})) {
      std::error_code cannot_link;
      fs::create_hard_link(fs::canonical(*file), folder_ / name, cannot_link);
      if (!cannot_link) return;
    }
    WritePng(folder_ / name, Shrunk(image, camera));
  }

  FrameLoader loader_;
  const CameraUnit& unit_;
  const Reduction& reduction_;
  const fs::path& folder_;
  Frame frame_;
};

}  // namespace

void WriteReducedCopy(const Recording& recording, const Reduction& reduction,
                      const fs::path& folder, int threads,
                      const std::function<void()>& before_frame) {
  Calibration calibration{recording.rig};
  Rig& rig = calibration.rig;
  CameraUnit& unit = rig.main_camera();
  unit.camera = ShrunkCamera(unit.camera, reduction.resolution);
  std::map<std::string, Time FrameSources::*> streams = {{"rgb", &FrameSources::time}};
  if (unit.kind() == CameraKind::kRgbd) streams["depth"] = &FrameSources::depth_time;
  if (unit.right) {
    unit.right->camera = ShrunkCamera(unit.right->camera, reduction.resolution);
    streams["right"] = &FrameSources::time;
  }
  for (const auto& [stream, stamp] : streams) PrepareOutputFolder(folder / stream);

  const std::vector<FrameSources>& frames = recording.frames;
  std::vector<std::uint8_t> is_written(frames.size());
  // A video can only be decoded in order.
  const bool is_video = std::holds_alternative<VideoFrame>(frames[0].colour);
  ForEachInParallel(frames.size(), is_video ? 1 : threads, [&] {
    return [&, reducer = FrameReducer(recording, unit, reduction, folder)](std::size_t i) mutable {
      before_frame();
      is_written[i] = reducer.Write(frames[i], i) ? 1 : 0;
    };
  });
  for (const auto& [stream, stamp] : streams) {
    // Two colour images may share their depth.
    std::map<Time, std::size_t> listed;
    for (std::size_t i = 0; i < frames.size(); ++i) {
      if (is_written[i] != 0) listed.emplace(frames[i].*stamp, i);
    }
    std::string text = "# timestamp filename\n";
    for (const auto& [time, index] : listed) {
      text += fmt::format("{} {}\n", FormatTime(time), ReducedName(stream, index));
    }
    WriteFileAtomically(folder / (stream + ".txt"), text);
  }
  if (rig.Has(kImuId)) {
    calibration.imu_file = "imu.csv";
    WriteImuFile(folder / calibration.imu_file, recording.imu);
  }
  WriteCalibration(folder / kCalibrationFile, calibration);
}

}  // namespace stillmap
