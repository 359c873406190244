#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "stillmap/core/coloured_point.h"
#include "stillmap/core/frame.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/map/map.h"
#include "stillmap/slam/options.h"
#include "stillmap/slam/stage_times.h"

namespace stillmap {

struct FrameResult {
  FrameStatus status;
  std::optional<Pose> world_from_camera;  // Unless the frame is lost.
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

  // The island with the most tracked frames. The next three describe it, after its last adjustment.
  std::optional<IslandId> largest_island;
  Trajectory trajectory;
  std::vector<ColouredPoint> points;
  int keyframes = 0;

  int maps = 0;  // Islands that this run's tracked frames lie in.
  double readout_seconds = 0;
  StageTimes times;

  int Count(Closure::Kind kind) const {
    return static_cast<int>(std::ranges::count(closures, kind, &Closure::kind));
  }
};

// RGB-D SLAM among things that move. The same frames give the same results, bit for bit.
class System {
 public:
  // `map` is that of earlier visits with the same camera, if any.
  System(const RgbdSensor& sensor, const SlamOptions& options, Map map = {});
  ~System();

  // Frames must come in order of time and have the camera's size; else throws InputError.
  FrameResult Process(const RgbdFrame& frame);
  // Records a frame that could not be read.
  void Skip(Time time);

  // The motion probability of the frame last processed, which must have been tracked.
  void RenderMotion(const RgbdFrame& frame, GreyImage& image) const;
  const Map& map() const;

  // Ends the run. Call it once.
  SlamResult Finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace stillmap
