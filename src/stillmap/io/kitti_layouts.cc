#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration_fields.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/layout.h"
#include "stillmap/io/text_table.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

using RowMajor3d = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

// Rows of "key: numbers".
class KittiKeys {
 public:
  explicit KittiKeys(fs::path path) : path_(std::move(path)) {}

  std::vector<double> Numbers(const std::string& key, std::size_t count) const {
    for (TextTable table(path_, true); table.NextRow();) {
      if (table.fields()[0] != key + ':') continue;
      table.ExpectColumns(count + 1, "the key and its numbers");
      std::vector<double> numbers(count);
      for (std::size_t i = 0; i < count; ++i) numbers[i] = table.NumberAt(i + 1);
      return numbers;
    }
    Fail(key, "this key is missing.");
  }

  Pose Mount(const std::string& rotation, const std::string& translation = "") const {
    Eigen::Matrix<double, 3, 4> matrix = Eigen::Matrix<double, 3, 4>::Zero();
    matrix.leftCols<3>() = RowMajor3d(Numbers(rotation, 9).data());
    if (!translation.empty()) matrix.col(3) = Eigen::Vector3d(Numbers(translation, 3).data());
    const std::optional<Pose> pose = PoseOfMatrix(matrix);
    if (!pose) Fail(rotation, "the numbers are not a rotation matrix.");
    return *pose;
  }

  // Each with its pose against camera 0.
  RightCamera Rectified(const std::string& key, const ColourImage& sample) const {
    const std::vector<double> p = Numbers(key, 12);
    const Camera camera = MakeCamera(key, {p[0], p[5], p[2], p[6]}, sample);
    return {camera,
            {.translation = {(p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]}}};
  }

  RightCamera Unrectified(const std::string& number, const ColourImage& sample) const {
    const std::vector<double> k = Numbers("K_" + number, 9);
    const std::vector<double> d = Numbers("D_" + number, 5);
    return {
        MakeCamera("K_" + number, {k[0], k[4], k[2], k[5], d[0], d[1], d[2], d[3], d[4]}, sample),
        Mount("R_" + number, "T_" + number)};
  }

 private:
  [[noreturn]] void Fail(const std::string& key, std::string_view cause) const {
    throw InputError(fmt::format("{}: {}: {}", path_.string(), key, cause));
  }

  Camera MakeCamera(const std::string& key, const Intrinsics& lens,
                    const ColourImage& sample) const {
    try {
      return {lens, sample.width(), sample.height()};
    } catch (const InputError& error) {
      Fail(key, error.what());
    }
  }

  fs::path path_;
};

ColourImage FirstImageIn(const fs::path& folder) {
  std::string cause = folder.string() + " holds no images.";
  for (const fs::path& path : ImagesIn(folder)) {
    try {
      ColourImage image;
      ImageReader().ReadColour(path, image);
      return image;
    } catch (const InputError& error) {
      cause = error.what();
    }
  }
  throw InputError(cause);
}

// Images are numbered by their rows in the list of times.
Layout::Reader<ImageList> NumberedImages(const fs::path& times, const fs::path& folder) {
  if (!fs::is_directory(folder)) return {};
  return [=](Layout::Warnings&) {
    ImageList list{times, ReadTimes(times)};
    const std::vector<fs::path> present = ImagesIn(folder);
    if (present.empty()) throw InputError(folder.string() + " holds no images.");
    for (std::size_t i = 0; i < list.times.size(); ++i) {
      list.paths.push_back(folder / fmt::format("{:0{}}{}", i, present[0].stem().string().size(),
                                                present[0].extension().string()));
    }
    return list;
  };
}

// Calls `take` with the time and the row of each of the GPS and inertial unit's files.
template <typename Take>
void ForEachOxtsRow(const fs::path& folder, const Take& take) {
  const std::vector<Time> times = ReadTimes(folder / "timestamps.txt", false);
  for (std::size_t i = 0; i < times.size(); ++i) {
    TextTable table(folder / fmt::format("data/{:010}.txt", i));
    if (!table.NextRow()) table.Fail("the file is empty.");
    table.ExpectColumns(30, "as in oxts/dataformat.txt");
    take(times[i], table);
  }
}

// By Mercator's projection, at the scale of the first latitude.
Trajectory ReadOxtsPoses(const fs::path& folder) {
  constexpr double kEarthMetres = 6378137;
  constexpr double kDegree = std::numbers::pi / 180;
  Trajectory trajectory;
  std::optional<double> scale;
  ForEachOxtsRow(folder, [&](Time time, const TextTable& row) {
    const double latitude = row.NumberAt(0) * kDegree;
    if (!scale) scale = kEarthMetres * std::cos(latitude);
    const auto about = [&](int axis) {
      return RotationOf(row.NumberAt(3 + axis) * Eigen::Vector3d::Unit(axis));
    };
    trajectory.poses.push_back({time,
                                {about(2) * about(1) * about(0),
                                 {*scale * row.NumberAt(1) * kDegree,
                                  *scale * std::asinh(std::tan(latitude)), row.NumberAt(2)}}});
  });
  std::ranges::stable_sort(trajectory.poses, {}, &StampedPose::time);
  return trajectory;
}

std::vector<ImuSample> ReadOxtsImu(const fs::path& folder, Layout::Warnings& warnings) {
  std::vector<ImuSample> samples;
  ForEachOxtsRow(folder, [&](Time time, const TextTable& row) {
    const auto from = [&](int i) {
      return Eigen::Vector3d{row.NumberAt(i), row.NumberAt(i + 1), row.NumberAt(i + 2)};
    };
    samples.push_back({time, from(17), from(11)});
  });
  PutInOrder(folder, samples, warnings);
  return samples;
}

struct RawDrive {
  fs::path day;  // Holds the calibration.
  fs::path images;
  int left = 0;

  // With its pose against the unrectified camera 0.
  RightCamera CameraOf(int index) const {
    const KittiKeys keys(day / "calib_cam_to_cam.txt");
    const ColourImage sample = FirstImageIn(images);
    const std::string number = fmt::format("{:02}", index);
    if (keys.Numbers("S_" + number, 2)[0] == sample.width()) {
      return keys.Unrectified(number, sample);
    }
    RightCamera camera = keys.Rectified("P_rect_" + number, sample);
    camera.right_from_left = camera.right_from_left * keys.Mount("R_rect_00");
    return camera;
  }

  bool KnowsImu() const {
    return fs::exists(day / "calib_imu_to_velo.txt") && fs::exists(day / "calib_velo_to_cam.txt");
  }

  Pose CameraFromImu() const {
    return CameraOf(left).right_from_left *
           KittiKeys(day / "calib_velo_to_cam.txt").Mount("R", "T") *
           KittiKeys(day / "calib_imu_to_velo.txt").Mount("R", "T");
  }
};

Rig PairOf(const RightCamera& left, RightCamera right) {
  right.right_from_left = right.right_from_left * left.right_from_left.Inverse();
  return {left.camera, 0, right};
}

}  // namespace

std::optional<Layout> FindKittiOdometryLayout(const fs::path& folder) {
  const int left = fs::is_directory(folder / "image_0") ? 0 : 2;
  const fs::path images = folder / fmt::format("image_{}", left);
  if (!fs::is_directory(images)) return std::nullopt;
  const fs::path times = folder / "times.txt";
  Layout layout{"KITTI odometry",
                false,
                NumberedImages(times, images),
                {},
                NumberedImages(times, folder / fmt::format("image_{}", left + 1))};
  if (!fs::exists(folder / "calib.txt")) return layout;
  const auto camera_of = [=](int index) {
    return KittiKeys(folder / "calib.txt")
        .Rectified(fmt::format("P{}", index), FirstImageIn(images));
  };
  layout.calibration_source = (folder / "calib.txt").string();
  layout.calibration = [=](bool right, bool) {
    return Calibration{right ? PairOf(camera_of(left), camera_of(left + 1))
                             : Rig{camera_of(left).camera}};
  };
  const fs::path sequence = fs::canonical(folder);
  const fs::path published = sequence / "../../poses" / (sequence.filename().string() + ".txt");
  const fs::path poses = fs::exists(folder / "poses.txt") ? folder / "poses.txt" : published;
  if (!fs::exists(poses)) return layout;
  layout.reference = [=] {
    Trajectory truth = ReadTrajectory(poses);
    if (!truth.has_clock) {
      const std::vector<Time> stamps = ReadTimes(times);
      truth.poses.resize(std::min(truth.poses.size(), stamps.size()));
      for (std::size_t i = 0; i < truth.poses.size(); ++i) truth.poses[i].time = stamps[i];
      truth.has_clock = true;
    }
    return Reference{truth, camera_of(left).right_from_left};
  };
  return layout;
}

std::optional<Layout> FindKittiRawLayout(const fs::path& folder) {
  // The synchronised drives keep one inertial sample for each image, which is too few.
  constexpr std::size_t kMinSamplesPerImage = 4;
  const int left = fs::is_directory(folder / "image_00/data") ? 0 : 2;
  const fs::path camera = folder / fmt::format("image_{:02}", left);
  if (!fs::is_directory(camera / "data")) return std::nullopt;
  const fs::path times = camera / "timestamps.txt";
  Layout layout{"KITTI raw",
                false,
                NumberedImages(times, camera / "data"),
                {},
                NumberedImages(times, folder / fmt::format("image_{:02}/data", left + 1))};
  const fs::path day =
      fs::exists(folder / "calib_cam_to_cam.txt") ? folder : fs::canonical(folder).parent_path();
  if (!fs::exists(day / "calib_cam_to_cam.txt")) return layout;
  const RawDrive drive{day, camera / "data", left};
  layout.calibration_source = (day / "calib_*.txt").string();
  layout.calibration = [=](bool right, bool imu) {
    Rig rig = right ? PairOf(drive.CameraOf(left), drive.CameraOf(left + 1))
                    : Rig{drive.CameraOf(left).camera};
    if (imu && drive.KnowsImu()) rig.imu = {drive.CameraFromImu()};
    return Calibration{rig};
  };
  const fs::path oxts = folder / "oxts";
  if (!drive.KnowsImu() || !fs::is_directory(oxts / "data")) return layout;
  layout.reference = [=] { return Reference{ReadOxtsPoses(oxts), drive.CameraFromImu()}; };
  const std::size_t samples = std::distance(fs::directory_iterator(oxts / "data"), {});
  if (samples >= kMinSamplesPerImage * ImagesIn(drive.images).size()) {
    layout.imu = [=](Layout::Warnings& warnings) { return ReadOxtsImu(oxts, warnings); };
  }
  return layout;
}

}  // namespace stillmap
