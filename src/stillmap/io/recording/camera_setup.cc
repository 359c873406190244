#include "stillmap/io/recording/camera_setup.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include <numeric>
#include <set>
#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/stretching.h"

namespace stillmap {
namespace {

constexpr double kMinPlausibleDepthMetres = 0.15;
constexpr double kMaxPlausibleDepthMetres = 30;
constexpr double kMinBaselineMetres = 0.005;
constexpr double kMaxBaselineMetres = 5;

std::array<int, 2> SizeOf(const Camera& camera) { return {camera.width(), camera.height()}; }

// Many of TUM's and Bonn's images hold millimetres times five, which no camera gives by itself.
bool AreFifthsOfMillimetres(std::span<const float> depths) {
  constexpr std::size_t kMinValues = 50;
  const std::set<int> values(depths.begin(), depths.end());
  return values.size() >= kMinValues &&
         std::accumulate(values.begin(), values.end(), 0, std::gcd<int, int>) == 5;
}

[[noreturn]] void AskForDepthScale(const std::vector<float>& depths) {
  const double median = depths.empty() ? 0 : Quantile(depths, 0.5);
  throw InputError(fmt::format(
      "nothing states the depth's scale. Pass --depth-scale 1000 for millimetres, with which the "
      "median depth is {:.3g} m, or 5000 as in TUM's data ({:.3g} m), or your own units in a "
      "metre.",
      median / 1000, median / 5000));
}

void ChooseDepthScale(const Calibration& stated, const UsualDepthScale& usual,
                      std::optional<double> given, const ImageSample& sample,
                      Recording& recording) {
  using enum DepthScaleBasis;
  const auto choose = [&](double units, std::string_view source) {
    recording.decoding.depth_units_per_metre = units;
    recording.decoding.depth_scale_source = source;
  };
  const double calibrated = stated.rig.main_camera().depth_units_per_metre;
  if (given) return choose(*given, "--depth-scale");
  // Settings that were made for a data set's folders are often passed with its bags.
  if (sample.has_real_depth) return choose(1, "depth in reals is in metres");
  if (calibrated > 0 && usual.basis == kStandard && calibrated != usual.units_per_metre) {
    recording.warnings.push_back(fmt::format(
        "the calibration's {:g} units per metre are taken, although {}. See --depth-scale.",
        calibrated, usual.source));
  }
  if (calibrated > 0) return choose(calibrated, "the calibration");
  if ((usual.basis == kNone || usual.basis == kGuess) && AreFifthsOfMillimetres(sample.depths)) {
    return choose(kTumDepthScale.units_per_metre, "the values are multiples of 5, as TUM's are");
  }
  if (usual.basis == kNone) AskForDepthScale(sample.depths);
  choose(usual.units_per_metre, usual.source);
  if (usual.basis != kGuess) return;
  recording.warnings.emplace_back(
      "nothing states the depth's scale, so millimetres are taken. See --depth-scale; TUM's is "
      "5000.");
}

// The finest in which 16 bits hold nearly all that was measured, and some more.
double UnitsForReals(std::vector<float>& depths, double stored_per_metre) {
  constexpr double kHeadroom = 1.3;
  const double far = depths.empty() ? 0 : kHeadroom * Quantile(depths, 0.99) / stored_per_metre;
  for (const double units : {5000, 1000}) {
    if (far * units < UINT16_MAX) return units;
  }
  return 250;
}

std::optional<DepthCamera> DepthCameraFor(const Calibration& stated, const ImageSample& sample,
                                          const Camera& colour, Warnings& warnings) {
  std::optional<DepthCamera> depth = stated.depth;
  // A pair may have been calibrated as stereo. Only its size can show that the second gives depth.
  const CameraUnit& pair = stated.rig.main_camera();
  if (const std::optional<RightCamera>& second = pair.right; second && !depth) {
    const DepthCamera other{second->camera, second->right_from_left.Inverse()};
    const auto size = SizeOf(other.camera);
    if (size == sample.depth_size && size != SizeOf(colour) && size != SizeOf(pair.camera)) {
      depth = other;
    }
  }
  if (!depth) return std::nullopt;
  depth->camera = FitToImages(depth->camera, sample.depth_size, warnings);
  const auto pinhole = [](const Camera& camera) {
    const Intrinsics& c = camera.intrinsics();
    return Eigen::Vector4d(c.fx, c.fy, c.cx, c.cy);
  };
  const Pose& extrinsics = depth->colour_from_depth;
  const bool is_same = depth->is_placed && sample.depth_size == SizeOf(colour) &&
                       extrinsics.translation.norm() < 1e-4 && extrinsics.AngleRadians() < 1e-4 &&
                       (pinhole(depth->camera) - pinhole(colour)).norm() < 0.01;
  return is_same ? std::nullopt : depth;
}

}  // namespace

Camera FitToImages(const Camera& camera, const std::array<int, 2>& size, Warnings& warnings) {
  if (size == SizeOf(camera)) return camera;
  const auto [width, height] = size;
  const std::string mismatch = fmt::format("the images are {}x{} but the calibration is for {}x{}",
                                           width, height, camera.width(), camera.height());
  if (width * camera.height() != height * camera.width()) {
    throw InputError(mismatch + ". Pass --calib FILE, or --intrinsics fx,fy,cx,cy.");
  }
  if (const std::string note = mismatch + ", so it was scaled.";
      std::ranges::count(warnings, note) == 0) {
    warnings.push_back(note);
  }
  return {camera.intrinsics().Scaled(static_cast<double>(width) / camera.width()), width, height};
}

void FitRightCamera(const ImageSample& sample, CameraReading& reading) {
  const Calibration& stated = reading.stated;
  if (!stated.rig.main_camera().right) {
    throw InputError(
        "the calibration has no right camera. Pass --calib FILE with one, or --sensors mono.");
  }
  RightCamera right = *stated.rig.main_camera().right;
  const double baseline = right.right_from_left.translation.norm();
  if (!(baseline >= kMinBaselineMetres && baseline <= kMaxBaselineMetres)) {
    throw InputError(
        fmt::format("the stereo baseline is {:g}, but must be from {} to {} m. Give it in metres.",
                    baseline, kMinBaselineMetres, kMaxBaselineMetres));
  }
  // The cameras of a rectified pair stay alike, whatever a flag made of the left one.
  if (right.camera.intrinsics() == stated.rig.main_camera().camera.intrinsics()) {
    right.camera = reading.camera;
  }
  if (sample.right_size[0] > 0) {
    right.camera = FitToImages(right.camera, sample.right_size, reading.warnings);
  }
  reading.right = right;
}

void FitDepthCamera(const ImageSample& sample, CameraReading& reading) {
  if (!reading.readings.Has(Reading::kRegistered)) {
    reading.depth = DepthCameraFor(reading.stated, sample, reading.camera, reading.warnings);
  }
  const Reading registration =
      reading.readings.AnswerTo(Question::kRegistration).value_or(Reading::kRegistered);
  if (reading.depth && registration == Reading::kInverseDepthPose) {
    reading.depth->colour_from_depth = reading.depth->colour_from_depth.Inverse();
  }
  if (reading.depth) return;
  if (registration != Reading::kRegistered) {
    throw InputError(
        fmt::format("--assume {} needs a calibration or a CameraInfo of the depth camera.",
                    WordOf(registration)));
  }
  if (sample.depth_size == SizeOf(reading.camera)) return;
  const std::string mismatch =
      fmt::format("the depth images are {}x{} but the colour images {}x{}", sample.depth_size[0],
                  sample.depth_size[1], reading.camera.width(), reading.camera.height());
  if (!HaveSameProportions(sample.depth_size, SizeOf(reading.camera))) {
    throw InputError(
        mismatch + ". Depth must be registered to colour, or --calib FILE must have both cameras.");
  }
  reading.warnings.push_back(
      mismatch + ", so they were scaled. That is right only if both show the same view.");
}

void AddDepthScale(const Calibration& stated, const UsualDepthScale& usual,
                   std::optional<double> given_scale, ImageSample sample, Recording& recording) {
  ChooseDepthScale(stated, usual, given_scale, sample, recording);
  recording.decoding.has_real_depth = sample.has_real_depth;
  CameraUnit& unit = recording.rig.main_camera();
  const double stored = recording.decoding.depth_units_per_metre;
  unit.depth_units_per_metre =
      sample.has_real_depth ? UnitsForReals(sample.depths, stored) : stored;
  if (sample.depths.empty()) {
    recording.warnings.emplace_back("the depth images that were sampled hold no measurement.");
  } else if (const double median = Quantile(sample.depths, 0.5) / stored;
             median < kMinPlausibleDepthMetres || median > kMaxPlausibleDepthMetres) {
    recording.warnings.push_back(
        fmt::format("the median depth is {:.3g} m at {:g} units per metre. If that is wrong, pass "
                    "--depth-scale (1000 for millimetres).",
                    median, stored));
  }
}

int ShiftFor(int brightest) {
  const int bits = std::bit_width(static_cast<unsigned>(brightest));
  return brightest == 0 ? 8 : std::max(bits + bits % 2 - 8, 0);
}

}  // namespace stillmap
