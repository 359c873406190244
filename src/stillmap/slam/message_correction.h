#pragma once

#include "stillmap/core/message.h"
#include "stillmap/slam/run_log.h"

namespace stillmap {

// Adds each sensor's time offset, and puts an IMU's samples into m/s^2 if its first ones show that
// it gives g.
class MessageCorrection {
 public:
  // Null if the message needs no change. The result holds until the next call.
  const Message* Apply(const Message& message, const Sensor& sensor, RunLog& log);

 private:
  bool GivesG(const ImuSample& sample);

  Message corrected_;
  int samples_ = 0;
  int samples_in_g_ = 0;
  bool has_warned_ = false;
};

}  // namespace stillmap
