#pragma once

#include "stillmap/core/message.h"
#include "stillmap/slam/run_log.h"

namespace stillmap {

// Puts an IMU's samples on the rig's clock, and into m/s^2 if its first ones show that it gives g.
class ImuCorrection {
 public:
  // Other messages pass as they are. The result holds until the next call.
  const Message& Apply(const Message& message, const Rig& rig, RunLog& log);

 private:
  Message corrected_;
  int votes_ = 0;
  int votes_for_g_ = 0;
  bool has_warned_ = false;
};

}  // namespace stillmap
