#pragma once

#include "stillmap/slam/session.h"

namespace stillmap::test {

// A session with one front end, which takes bare measurements.
class TestSession : public Session {
 public:
  TestSession(const Rig& rig, const FrontendFactory& frontend, const SessionOptions& options = {},
              Map map = {})
      : Session(options, {std::move(map)}) {
    SetSensors(rig, {{rig.MainId(), frontend}});
  }

  FrameResult Track(Frame frame) {
    const Time time = frame.time;
    return Add({kCameraId, time, std::move(frame)}).value_or(FrameResult());
  }
  FrameResult Track(const LidarScan& scan) {
    return Add({kLidarId, scan.start, scan}).value_or(FrameResult());
  }
  void Feed(const ImuSample& sample) { Add({kImuId, sample.time, sample}); }
  void Feed(const Odometry& odometry) { Add({kOdometryId, odometry.time, odometry}); }
};

}  // namespace stillmap::test
