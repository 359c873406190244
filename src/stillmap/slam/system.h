#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "stillmap/core/coloured_point.h"
#include "stillmap/core/frame.h"
#include "stillmap/core/measurements.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/map/map.h"
#include "stillmap/slam/options.h"
#include "stillmap/slam/stage_times.h"

namespace stillmap {

struct FrameResult {
  FrameStatus status;
  // Of the IMU if the rig has one, and else of the camera. Nothing if the frame is lost.
  std::optional<Pose> world_from_sensor;
  bool is_keyframe = false;
};

// A place was recognised, and the map took it in.
struct Closure {
  enum class Kind : std::uint8_t { kLoop, kMerge, kRelocalisation };

  Kind kind = Kind::kLoop;
  Time time{};
  Time keyframe_time{};  // Of the keyframe that the frame resembled, on the clock of its own visit.
  Pose keyframe_from_camera;
};

struct SlamResult {
  std::vector<FrameStatus> frames;
  Trajectory live_trajectory;  // Every pose as it was given out.
  std::vector<Closure> closures;

  // The island with the most tracked frames. The rest of this group describes it, after its last
  // adjustment.
  std::optional<IslandId> largest_island;
  Trajectory trajectory;
  std::vector<ColouredPoint> points;
  Pose camera_from_sensor;  // The sensor whose poses those are.
  int keyframes = 0;
  bool is_metric = true;  // A single camera's lengths have no unit, until an IMU gives them one.

  int maps = 0;             // Islands that this run's tracked frames lie in.
  int frames_labelled = 0;  // Those that were segmented, or brought detections.
  double readout_seconds = 0;
  bool used_imu = false;
  std::vector<std::string> warnings;
  StageTimes times;

  int Count(Closure::Kind kind) const {
    return static_cast<int>(std::ranges::count(closures, kind, &Closure::kind));
  }
};

// Visual and inertial SLAM among things that move. The same frames give the same results, bit for
// bit.
class System {
 public:
  // `map` is that of earlier visits with the same camera, if any. Throws InputError if it has no
  // scale and the rig measures depth.
  System(const Rig& rig, const SlamOptions& options, Map map = {});
  ~System();

  // Give the samples up to a frame's time, and one more, before that frame. Throws InputError
  // unless they come in order.
  void AddImu(const ImuSample& sample);

  // For the objects. Give the latest scan that began by a frame's time before that frame.
  void AddScan(LidarScan scan);

  // Frames must come in order of time and have the cameras' sizes; else throws InputError.
  FrameResult Process(const Frame& frame);
  // Records a frame that could not be read.
  void Skip(Time time);

  // The motion probability of the frame last processed, which must have been tracked.
  void RenderMotion(const Frame& frame, GreyImage& image) const;
  // Its masks of dynamic classes, as they were carried into it: white on black.
  void RenderMasks(GreyImage& image) const;
  const Map& map() const;

  // Ends the run. Call it once.
  SlamResult Finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace stillmap
