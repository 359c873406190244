#include "stillmap/slam/message_correction.h"

#include <utility>

#include "stillmap/io/imu_file.h"

namespace stillmap {
namespace {

void Delay(Frame& frame, Time offset) {
  frame.time += offset;
  frame.depth_time += offset;
}
void Delay(LidarScan& scan, Time offset) { scan.start += offset; }
void Delay(ImuSample& sample, Time offset) { sample.time += offset; }
void Delay(Odometry& odometry, Time offset) { odometry.time += offset; }

}  // namespace

bool MessageCorrection::GivesG(const ImuSample& sample) {
  constexpr int kSamplesToDecide = 50;
  // Some drivers begin with zeros.
  if (const double force = sample.specific_force.norm(); force > 0 && samples_ < kSamplesToDecide) {
    ++samples_;
    samples_in_g_ += IsInG(force) ? 1 : 0;
  }
  return 2 * samples_in_g_ > samples_;
}

const Message* MessageCorrection::Apply(const Message& message, const Sensor& sensor, RunLog& log) {
  const auto* const sample = std::get_if<ImuSample>(&message.content);
  const bool is_in_g =
      sample != nullptr && !readings_.AnswerTo(Question::kForceUnit) && GivesG(*sample);
  if (sample == nullptr && sensor.time_offset == Time()) return nullptr;
  corrected_ = message;
  corrected_.time += sensor.time_offset;
  std::visit([&](auto& content) { Delay(content, sensor.time_offset); }, corrected_.content);
  if (auto* const own = std::get_if<ImuSample>(&corrected_.content)) {
    *own = (is_in_g ? readings_.With(Reading::kG) : readings_).Convert(*own);
  }
  if (is_in_g && !std::exchange(has_warned_, true)) log.Warn(kForcesWereInG);
  return &corrected_;
}

}  // namespace stillmap
