#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "stillmap/core/coloured_point.h"
#include "stillmap/core/frame.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/slam/options.h"
#include "stillmap/slam/stage_times.h"

namespace stillmap {

struct FrameResult {
  FrameStatus status;
  std::optional<Pose> world_from_camera;  // Unless the frame is lost.
  bool is_keyframe = false;
};

struct SlamResult {
  std::vector<FrameStatus> frames;
  Trajectory live_trajectory;  // Every pose as it was given out.
  // These describe the largest map, after its last adjustment.
  Trajectory trajectory;
  std::vector<ColouredPoint> points;
  int keyframes = 0;

  int maps = 0;
  double readout_seconds = 0;
  StageTimes times;
};

// RGB-D SLAM among things that move. The same frames give the same results, bit for bit.
class System {
 public:
  System(const RgbdSensor& sensor, const SlamOptions& options);
  ~System();

  // Frames must come in order of time and have the camera's size; else throws InputError.
  FrameResult Process(const RgbdFrame& frame);
  // Records a frame that could not be read.
  void Skip(Time time);

  // The motion probability of the frame last processed, which must have been tracked.
  void RenderMotion(const RgbdFrame& frame, GreyImage& image) const;

  // Ends the run. Call it once.
  SlamResult Finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace stillmap
