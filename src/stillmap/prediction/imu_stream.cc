#include "stillmap/prediction/imu_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr std::size_t kKeptSamples = 16'384;
// Noise is stated for a unit at rest. On a robot, errors of gain add to it, and so does shaking,
// which shows in the readings' roughness. Most of that averages out, hence the upper bounds.
constexpr double kMinNoiseFactor = 2;
constexpr double kMaxGyroscopeFactor = 4;
constexpr double kMaxAccelerometerFactor = 10;
constexpr double kRoughnessFactor = 1.5;
constexpr double kRoughnessSeconds = 1;
constexpr double kMaxPeriodSeconds = 0.025;
// How fast the readings may stray in a gap, and how far.
constexpr double kTurnAcceleration = 5;  // rad/s^2
constexpr double kMaxTurnRateError = 1;
constexpr double kJerk = 20;  // m/s^3
constexpr double kMaxForceError = 3;

NoiseDensities AcrossGap(NoiseDensities noise, Time gap) {
  const double excess = ToSeconds(gap) - kMaxPeriodSeconds;
  if (excess <= 0) return noise;
  noise.gyroscope += std::min(kTurnAcceleration * excess, kMaxTurnRateError) * std::sqrt(excess);
  noise.accelerometer += std::min(kJerk * excess, kMaxForceError) * std::sqrt(excess);
  return noise;
}

}  // namespace

ImuStream::ImuStream(const NoiseDensities& stated) : stated_(stated) {
  samples_.reserve(2 * kKeptSamples);
  summed_turns_.reserve(2 * kKeptSamples);
}

void ImuStream::Add(const ImuSample& sample) {
  if (!sample.angular_velocity.allFinite() || !sample.specific_force.allFinite()) {
    throw InputError(
        fmt::format("the IMU sample at {} s is not a number.", FormatTime(sample.time)));
  }
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  if (!samples_.empty()) {
    const ImuSample& last = samples_.back();
    if (sample.time <= last.time) {
      throw InputError(fmt::format("the IMU sample at {} s does not come after the one at {} s.",
                                   FormatTime(sample.time), FormatTime(last.time)));
    }
    sum = summed_turns_.back() + (last.angular_velocity + sample.angular_velocity) *
                                     ToSeconds(sample.time - last.time) / 2;
  }
  if (samples_.size() >= 2) NoteRoughness(sample);
  if (samples_.size() == 2 * kKeptSamples) {
    samples_.erase(samples_.begin(), samples_.begin() + kKeptSamples);
    summed_turns_.erase(summed_turns_.begin(), summed_turns_.begin() + kKeptSamples);
  }
  samples_.push_back(sample);
  summed_turns_.push_back(sum);
}

// A second difference of white noise has six times its variance, on each of three axes.
void ImuStream::NoteRoughness(const ImuSample& sample) {
  const ImuSample& before = samples_[samples_.size() - 2];
  const ImuSample& last = samples_.back();
  const double period = ToSeconds(sample.time - before.time) / 2;
  if (period > kMaxPeriodSeconds) return;
  const Eigen::Array2d squares(
      (sample.angular_velocity - 2 * last.angular_velocity + before.angular_velocity).squaredNorm(),
      (sample.specific_force - 2 * last.specific_force + before.specific_force).squaredNorm());
  roughness_ += (squares / 18 * period - roughness_) * period / kRoughnessSeconds;
}

NoiseDensities ImuStream::NoiseInUse() const {
  const auto in_use = [](double stated, double roughness, double max_factor) {
    return std::clamp(kRoughnessFactor * std::sqrt(roughness), kMinNoiseFactor * stated,
                      max_factor * stated);
  };
  return {in_use(stated_.gyroscope, roughness_[0], kMaxGyroscopeFactor),
          in_use(stated_.accelerometer, roughness_[1], kMaxAccelerometerFactor),
          stated_.gyroscope_walk, stated_.accelerometer_walk};
}

std::size_t ImuStream::IndexAfter(Time time) const {
  return std::ranges::upper_bound(samples_, time, {}, &ImuSample::time) - samples_.begin();
}

Preintegration ImuStream::Integrate(Time begin, Time end, const Vector6d& bias) const {
  const NoiseDensities noise = NoiseInUse();
  Preintegration sum{.bias = bias};
  if (samples_.empty()) {
    return Preintegration::OfStep(bias.head<3>(), bias.tail<3>(), ToSeconds(end - begin), bias,
                                  AcrossGap(noise, std::chrono::seconds(1)));
  }
  for (std::size_t next = IndexAfter(begin); begin < end; ++next) {
    const ImuSample& before = samples_[std::max<std::size_t>(next, 1) - 1];
    const ImuSample& after = samples_[std::min(next, samples_.size() - 1)];
    const Time stop = next < samples_.size() ? std::min(after.time, end) : end;
    const Time period = after.time - before.time;
    const double share =
        period > Time() ? ToSeconds(begin - before.time + (stop - begin) / 2) / ToSeconds(period)
                        : 0;
    const Time gap = std::max(stop, after.time) - std::min(begin, before.time);
    sum.Append(Preintegration::OfStep(
        before.angular_velocity + share * (after.angular_velocity - before.angular_velocity),
        before.specific_force + share * (after.specific_force - before.specific_force),
        ToSeconds(stop - begin), bias, AcrossGap(noise, gap)));
    begin = stop;
  }
  return sum;
}

Eigen::Vector3d ImuStream::SummedTurn(Time time) const {
  if (samples_.empty()) return Eigen::Vector3d::Zero();
  const std::size_t last = std::max<std::size_t>(IndexAfter(time), 1) - 1;
  return summed_turns_[last] +
         samples_[last].angular_velocity * ToSeconds(time - samples_[last].time);
}

ImuSample ImuStream::MeanBetween(Time begin, Time end) const {
  ImuSample mean{begin + (end - begin) / 2, Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  const double seconds = ToSeconds(end - begin);
  for (std::size_t i = std::max<std::size_t>(IndexAfter(begin), 1) - 1;
       i < samples_.size() && begin < end; ++i) {
    const Time until = i + 1 < samples_.size() ? std::min(samples_[i + 1].time, end) : end;
    const double share = ToSeconds(until - begin) / seconds;
    begin = until;
    mean.angular_velocity += share * samples_[i].angular_velocity;
    mean.specific_force += share * samples_[i].specific_force;
  }
  return mean;
}

bool ImuStream::Covers(Time begin, Time end) const {
  const Time slack = FromSeconds(2 * kMaxPeriodSeconds);
  for (std::size_t next = IndexAfter(begin - slack); next < samples_.size(); ++next) {
    if (samples_[next].time > begin + slack) return false;
    begin = std::max(begin, samples_[next].time);
    if (samples_[next].time + slack > end) return true;
  }
  return false;
}

}  // namespace stillmap
