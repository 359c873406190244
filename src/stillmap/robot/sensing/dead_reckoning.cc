#include "stillmap/robot/sensing/dead_reckoning.h"

#include <algorithm>

namespace stillmap::robot {
namespace {

constexpr Time kHistory = std::chrono::seconds(2);
constexpr std::size_t kMaxHistory = 4096;
constexpr double kMaxExtrapolationSeconds = 0.1;

constexpr double kGyroscopeSigma = 0.01;  // rad/s
constexpr double kEncoderSigma = 0.0087;  // Half a degree.
constexpr double kBiasSigma = 0.01;       // rad/s
constexpr double kBiasDensity = 1e-4;     // rad/s per root second
constexpr double kTurnRateDensity = 0.5;  // Likewise.
// Wheels err in the same way for seconds on end, so one sample counts for much less than its noise
// would say. They mainly find the biases, while the robot stands.
constexpr double kWheelSigmaAtRest = 0.003;  // rad/s
constexpr double kWheelShare = 0.3;
// Beside a gyroscope, or a long turn would pass their error of scale on to its bias.
constexpr double kWheelShareBesideGyroscope = 5;

}  // namespace

DeadReckoning::DeadReckoning(Joint joint) : joint_(joint) {
  const double pan = joint == Joint::kMerged ? 1 : 0;
  const Vector sigmas(0, 1, pan * kFullTurn, pan, kBiasSigma, kBiasSigma);
  covariance_ = sigmas.cwiseAbs2().asDiagonal();
}

void DeadReckoning::AddOdometry(const Odometry& odometry) {
  if (!has_started()) time_ = odometry.time;
  Advance(odometry.time);
  const double turn_rate = odometry.angular_velocity.z();
  const double share = time_ < gyroscope_until_ ? kWheelShareBesideGyroscope : kWheelShare;
  Measure({kYawRate}, turn_rate,
          kWheelSigmaAtRest + share * (std::abs(turn_rate) + odometry.velocity.norm()));
  const double pan = mean_[kPan] + TurnBetween(mean_[kPan], odometry.pan);
  if (joint_ == Joint::kMerged) Measure({kPan}, pan, kEncoderSigma);
  if (joint_ == Joint::kUnmerged) mean_[kPan] = pan;
  // The heading so far is settled. Else a bias that is found late would turn `odom` at once, by all
  // that it has cost since the start.
  covariance_.row(kYaw).setZero();
  covariance_.col(kYaw).setZero();

  Reckoning now{time_, {Vector3d::Zero(), mean_[kYaw], mean_[kPan]}, 0, covariance_(kPan, kPan)};
  now.state.rates << odometry.velocity, mean_[kYawRate], mean_[kPanRate];
  if (has_started()) {
    const Reckoning& last = latest();
    const Vector3d step = ToSeconds(time_ - last.time) / 2 *
                          (last.state.FrameFromBase().rotation * last.state.rates.head<3>() +
                           now.state.FrameFromBase().rotation * odometry.velocity);
    now.state.position = last.state.position + step;
    now.distance = last.distance + step.norm();
    if (joint_ == Joint::kUnmerged) {
      const Reckoning earlier = At(time_ - kControlPeriod);
      now.state.rates[kPanning] = (pan - earlier.state.pan) / ToSeconds(kControlPeriod);
    }
    if (last.time == time_) history_.pop_back();
  }
  history_.push_back(now);
  while (time_ - history_.front().time > kHistory || history_.size() > kMaxHistory) {
    history_.pop_front();
  }
}

void DeadReckoning::AddBaseTurnRate(Time time, double rate) {
  if (!has_started()) return;
  Advance(time);
  gyroscope_until_ = time_ + kControlPeriod;
  Measure({kYawRate, kBaseBias}, rate, kGyroscopeSigma);
}

void DeadReckoning::AddHeadTurnRate(Time time, double rate) {
  if (!has_started() || joint_ == Joint::kUnmerged) return;
  Advance(time);
  Measure({kYawRate, kPanRate, kHeadBias}, rate, kGyroscopeSigma);
}

DeadReckoning::Reckoning DeadReckoning::At(Time time) const {
  const auto after = std::ranges::lower_bound(history_, time, {}, &Reckoning::time);
  if (after == history_.begin()) return history_.front();
  Reckoning between = *std::prev(after);
  BaseState& state = between.state;
  if (after == history_.end()) {
    const double seconds = std::min(ToSeconds(time - between.time), kMaxExtrapolationSeconds);
    state.position = state.FrameFromBase() * Vector3d(seconds * state.rates.head<3>());
    state.yaw += seconds * state.rates[kTurn];
    state.pan += seconds * state.rates[kPanning];
  } else {
    const double share = ToSeconds(time - between.time) / ToSeconds(after->time - between.time);
    state.position += share * (after->state.position - state.position);
    state.yaw = std::lerp(state.yaw, after->state.yaw, share);
    state.pan = std::lerp(state.pan, after->state.pan, share);
    between.distance = std::lerp(between.distance, after->distance, share);
  }
  between.time = time;
  return between;
}

void DeadReckoning::Advance(Time time) {
  if (time <= time_) return;
  const double t = ToSeconds(time - std::exchange(time_, time));
  Matrix transition = Matrix::Identity();
  transition(kYaw, kYawRate) = transition(kPan, kPanRate) = t;
  mean_ = transition * mean_;
  covariance_ = transition * covariance_ * transition.transpose();
  Eigen::Matrix2d spread;
  spread << t * t * t / 3, t * t / 2, t * t / 2, t;
  spread *= kTurnRateDensity * kTurnRateDensity;
  covariance_.block<2, 2>(kYaw, kYaw) += spread;
  if (joint_ == Joint::kMerged) covariance_.block<2, 2>(kPan, kPan) += spread;
  covariance_.diagonal().tail<2>().array() += kBiasDensity * kBiasDensity * t;
}

void DeadReckoning::Measure(std::initializer_list<Unknown> terms, double value, double sigma) {
  Vector row = Vector::Zero();
  for (const Unknown term : terms) row[term] = 1;
  const Vector shared = covariance_ * row;
  const double variance = row.dot(shared) + sigma * sigma;

  mean_ += shared * ((value - row.dot(mean_)) / variance);
  covariance_ -= shared * shared.transpose() / variance;
}

}  // namespace stillmap::robot
