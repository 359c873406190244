#pragma once

#include <memory>

#include "stillmap/core/lidar_rig.h"
#include "stillmap/core/measurements.h"
#include "stillmap/lidar/options.h"
#include "stillmap/lidar/point_class.h"
#include "stillmap/map/slam_result.h"

namespace stillmap::lidar {

// LiDAR SLAM among things that move. The same scans give the same results, bit for bit.
class System {
 public:
  // A scan with fewer points cannot be tracked.
  static constexpr std::size_t kMinScanPoints = 100;

  // `map` is that of earlier visits with a LiDAR, if any.
  System(const LidarRig& rig, const Options& options, Map map = {});
  ~System();

  // Give the samples up to a scan's end, and one more, before that scan. Both throw InputError
  // unless they come in order.
  void AddImu(const ImuSample& sample);
  void AddOdometry(const StampedPose& start_from_body);

  // The pose is that at `stamp`, which should lie within the sweep. Points must be finite. Throws
  // InputError unless the stamps rise.
  FrameResult Process(const LidarScan& scan, Time stamp);
  // Records a scan that could not be read.
  void Skip(Time stamp);

  // For each point of the scan last processed. All are unused unless it was mapped.
  std::vector<PointClass> Classes() const;
  const Map& map() const;
  // A copy that also has the latest scans.
  Map MapSoFar() const;
  // Those of the result, so far.
  const std::vector<std::string>& warnings() const;

  // Ends the run. Call it once.
  SlamResult Finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace stillmap::lidar
