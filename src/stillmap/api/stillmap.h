// Stillmap's C++ API. It needs C++17 and Eigen.
#pragma once

#include <Eigen/Geometry>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/error.h"

namespace stillmap {

// On any clock that all the sensors share.
using Time = std::chrono::nanoseconds;

// They convert to and from Eigen's usual types. Unlike those, their layout does not depend on the
// instruction set that a program is compiled for.
using Isometry = Eigen::Transform<double, 3, Eigen::Isometry, Eigen::DontAlign>;
using Covariance = Eigen::Matrix<double, 6, 6, Eigen::DontAlign>;

// Those that have a flag of `stillmap run` mean the same, and errors may name them so.
struct Settings {
  // Stillmap's, ORB-SLAM's, Kalibr's, ROS's, EuRoC's or KITTI's. A LiDAR alone needs none.
  std::filesystem::path calib{};
  // In place of that: fx, fy, cx, cy, and perhaps k1, k2, p1, p2 and k3.
  std::vector<double> intrinsics{};
  // Units in a metre. By default the calibration's, or else millimetres for 16UC1.
  std::optional<double> depth_scale{};
  // Uses the IMU that the calibration places. Poses are then the IMU's, and the world has z up.
  bool imu = false;

  // A saved map to start from. The file is only read.
  std::filesystem::path map{};
  bool localize_only = false;
  // A map file that is brought up to date every few seconds, and by Finish, as if by SaveMap.
  // No other program can write it until then.
  std::filesystem::path autosave{};

  std::filesystem::path segmenter{};
  std::optional<std::vector<std::string>> dynamic_classes{};

  // 0 for all cores. Results do not depend on it.
  int threads = 0;
  // Called from within the call that found something amiss. By default it prints to std::cerr.
  std::function<void(const std::string&)> warn{};

  // Where the file holds separate maps, the one to localise in. By default the largest.
  std::optional<int> map_id{};
  // Around the robot's body, in the LiDAR's frame: the least x, y and z, then the greatest.
  std::vector<double> body_box{};
  // The words of `--assume`, which say how to read what drivers do not agree on.
  std::vector<std::string> assume{};
};

// Pixels that are read during the call, and not kept.
struct ImageView {
  const void* data = nullptr;
  int width = 0;
  int height = 0;
  // As in ROS: rgb8, bgr8, mono8, yuyv, bayer_rggb8 and so on; for depth, 16UC1 or 32FC1 (metres).
  std::string encoding{};
  std::size_t row_bytes = 0;  // 0 if rows have no padding.
};

struct ScanPoint {
  float x = 0, y = 0, z = 0;  // In metres. Points that are zero or not finite are passed over.
  float intensity = 0;        // From 0 to 255.
  float seconds = 0;          // When it was measured, from the scan's time.
};

enum class State : std::uint8_t {
  kTracked,    // The pose was measured against the map.
  kPredicted,  // It was carried on from earlier frames.
  kLost,       // There is none.
};

struct Estimate {
  Time time{};
  State state = State::kLost;
  // Of the IMU if that is used, and else of the left camera or the LiDAR. NaN while lost.
  Isometry world_from_sensor = Isometry::Identity();
  // Of the position, and of a turn about the world's axes, as in ROS. It is against the map nearby,
  // and leaves out that map's drift. NaN while lost.
  Covariance covariance = Covariance::Zero();
  // Poses in different maps have different worlds, until those maps merge.
  int map_id = 0;
  // A single camera's lengths have no unit, until an IMU gives them one.
  bool is_metric = true;
};

// Tracks one camera rig or one LiDAR, whichever is added first. The same input gives the same
// results. Any thread may call it; calls take turns.
//
// Bad input throws InputError, and is left out. If time goes back by more than 0.1 s, as when a bag
// loops, the track starts anew as after Finish.
class __attribute__((visibility("default"))) Slam {
 public:
  explicit Slam(const Settings& settings);
  Slam(Slam&& other) noexcept;
  Slam& operator=(Slam&& other) noexcept;
  ~Slam();

  // Depth may have been taken a little before or after the image.
  Estimate AddRgbd(Time time, const ImageView& image, const ImageView& depth,
                   std::optional<Time> depth_time = std::nullopt);
  Estimate AddStereo(Time time, const ImageView& left, const ImageView& right);
  Estimate AddMono(Time time, const ImageView& image);
  Estimate AddScan(Time time, const std::vector<ScanPoint>& points);

  // In rad/s and m/s^2. Add the samples up to a frame's time or a scan's end, and one more, before
  // that frame or scan.
  void AddImu(Time time, const Eigen::Vector3d& angular_velocity,
              const Eigen::Vector3d& specific_force);
  // Likewise, to predict a LiDAR's motion.
  void AddOdometry(Time time, const Isometry& start_from_body);

  // The still points of the map that the sensor is in.
  std::vector<Eigen::Vector3f> MapPoints() const;
  // Replaces the file atomically. Other threads can go on tracking meanwhile. A file that this
  // object has neither read nor written is set aside. The one that it has read is replaced only
  // once the visit has joined that map; else the map is saved beside it. Returns the file written.
  std::filesystem::path SaveMap(const std::filesystem::path& path) const;

  // Adjusts the map a last time, and returns world_from_sensor for the tracked frames of the
  // largest map. Frames that follow must find their place in the map anew.
  std::map<Time, Isometry> Finish();
  // Forgets all that was added.
  void Reset();

 private:
  class Inside;
  std::unique_ptr<Inside> inside_;
};

}  // namespace stillmap
