#include "stillmap/slam/imu_correction.h"

#include <utility>

#include "stillmap/io/imu_file.h"

namespace stillmap {

const Message& ImuCorrection::Apply(const Message& message, const Rig& rig, RunLog& log) {
  constexpr int kMaxVotes = 50;
  const auto* const given = std::get_if<ImuSample>(&message.content);
  if (given == nullptr || !rig.imu) return message;
  ImuSample sample = *given;
  sample.time += rig.imu->time_offset;
  // Some drivers begin with zeros.
  if (const double force = sample.specific_force.norm(); force > 0 && votes_ < kMaxVotes) {
    ++votes_;
    votes_for_g_ += IsInG(force) ? 1 : 0;
  }
  if (2 * votes_for_g_ > votes_) {
    sample.specific_force *= kStandardGravity;
    if (!std::exchange(has_warned_, true)) log.Warn(kForcesWereInG);
  }
  corrected_.time = sample.time;
  corrected_.content = sample;
  return corrected_;
}

}  // namespace stillmap
