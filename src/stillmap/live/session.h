#pragma once

#include <deque>
#include <memory>
#include <utility>

#include "stillmap/lidar/system.h"
#include "stillmap/live/image_intake.h"
#include "stillmap/live/map_snapshot.h"
#include "stillmap/live/scan_intake.h"
#include "stillmap/map/checkpointer.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/saved_map.h"
#include "stillmap/slam/system.h"

namespace stillmap {

// A step back in time of more than this is a new start, as when a bag loops. A smaller one is a
// message out of order.
inline constexpr Time kMaxDisorder = std::chrono::milliseconds(100);

// SLAM on what a program gives piece by piece. The first frame or scan settles the sensors. After
// an InputError it goes on as if that piece had not been given.
class Session {
 public:
  explicit Session(SessionSettings settings, KnownSensors known = {});

  bool is_set_up() const { return intake_ || lidar_calibration_; }
  // It counts only until then.
  void SetKnownSensors(KnownSensors known) { known_ = std::move(known); }
  Time imu_time_offset() const;

  void AddImu(const ImuSample& sample);
  void AddOdometry(const StampedPose& start_from_body);
  FrameResult AddFrame(const FrameSources& images);
  FrameResult AddScan(LidarScan scan, Time stamp);

  // Whether lengths around the last pose are in metres.
  bool IsMetric() const;
  // Of the last frame, or empty unless that was tracked.
  GreyImage RenderMotion() const;
  // Those of the last scan.
  std::vector<ColouredPoint> MovingPoints() const;

  const Map& map() const;
  MapSnapshot TakeSnapshot() const;

  // Ends a visit with the last adjustment. The next frame begins another in the same map.
  SlamResult Finish();
  // Goes back to how it was made, with the map that was given or with none.
  void Reset();
  // It changes with each of those two.
  int visit() const { return visit_; }

  // Whether poses with this id are in the coordinates of the saved map, or there is none.
  bool IsInGivenMap(IslandId island) const {
    return given_islands_ == 0 || island < given_islands_;
  }

  Warnings TakeWarnings();

 private:
  // What lasts only while time runs on.
  struct Track {
    std::optional<Time> last_frame{};
    std::optional<Time> last_imu{};
    std::optional<Time> last_odometry{};
    // They wait for the next frame.
    std::deque<ImuSample> imu{};
    std::deque<StampedPose> odometry{};
    std::unique_ptr<System> cameras{};
    std::unique_ptr<lidar::System> lidar{};
    LidarScan scan{};
    FrameResult result{};
    KeyframeId last_keyframe = -1;  // Of the last pose.
    std::size_t warnings_taken = 0;
  };

  void SetUpCameras(const FrameSources& first);
  void SetUpLidar(const LidarScan& first);
  void OpenMap(const std::optional<Camera>& camera);
  void Advance(Time time, std::optional<Time> Track::* last, std::string_view what);
  template <typename Pipeline>
  void GiveImu(Pipeline& pipeline);
  FrameResult Conclude(const FrameResult& result, std::span<const std::string> all_warnings);
  void PassOn(std::span<const std::string> all_warnings);
  void Warn(std::string text);
  std::optional<Camera> camera() const;
  std::string Objection() const;
  void Autosave(const std::function<void(const Checkpointer::Save&)>& use);

  SessionSettings settings_;
  KnownSensors known_;
  Warnings warnings_;
  std::shared_ptr<MapFiles> files_;
  StoredMap given_;
  IslandId given_islands_ = IslandBoundOf(given_.map);
  int frames_in_given_map_ = 0;
  std::string mismatch_;  // Of a visit that has ended.
  Map resting_map_;       // Between visits.
  std::unique_ptr<ImageIntake> intake_;
  SlamOptions camera_options_;
  std::optional<LidarCalibration> lidar_calibration_;
  Checkpointer checkpointer_{settings_.threads > 1};
  Track track_;
  int visit_ = 0;
};

}  // namespace stillmap
