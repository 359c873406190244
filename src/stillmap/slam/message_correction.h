#pragma once

#include "stillmap/core/message.h"
#include "stillmap/core/readings.h"
#include "stillmap/slam/run_log.h"

namespace stillmap {

// Adds each sensor's time offset, and converts an IMU's samples by the readings that are given, and
// from g if its first ones show that.
class MessageCorrection {
 public:
  explicit MessageCorrection(const Readings& readings = {}) : readings_(readings) {}

  // Null if the message needs no change. The result holds until the next call.
  const Message* Apply(const Message& message, const Sensor& sensor, RunLog& log);

 private:
  bool GivesG(const ImuSample& sample);

  Readings readings_;
  Message corrected_;
  int samples_ = 0;
  int samples_in_g_ = 0;
  bool has_warned_ = false;
};

}  // namespace stillmap
