#pragma once

#include <memory>

#include "stillmap/core/frame.h"
#include "stillmap/core/measurements.h"
#include "stillmap/map/slam_result.h"
#include "stillmap/slam/odometry_filter.h"
#include "stillmap/slam/options.h"

namespace stillmap {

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

  // Give one before each frame but the first, or none at all.
  void AddOdometry(const OdometryStep& step);

  // For the objects. Give the latest scan that began by a frame's time before that frame.
  void AddScan(LidarScan scan);

  // Frames must come in order of time and have the cameras' sizes; else throws InputError.
  FrameResult Process(const Frame& frame);
  // Records a frame that could not be read.
  void Skip(Time time);

  // The motion probability of the frame last processed, which must have been tracked.
  void RenderMotion(const Frame& frame, GreyImage& image, int step = 1) const;
  // Its masks of dynamic classes, as they were carried into it: white on black.
  void RenderMasks(GreyImage& image) const;
  const Map& map() const;
  // Those of the result, so far.
  const std::vector<std::string>& warnings() const;
  std::string Mismatch() const;

  // Ends the run. Call it once.
  SlamResult Finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace stillmap
