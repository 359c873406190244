#pragma once

#include <deque>

#include "stillmap/core/measurements.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

// Dead reckoning from the wheels, a gyroscope on the base, one on the head, and the pan joint's
// encoder. One Kalman filter holds both angles, their rates and the gyroscopes' biases. Its frame,
// `odom`, is that of the base at the start, and never jumps.
class DeadReckoning {
 public:
  enum class Joint : std::uint8_t {
    kFixed,
    kMerged,    // Estimated from the encoder and both gyroscopes, with its variance.
    kUnmerged,  // The encoder's reading is taken as exact.
  };

  struct Reckoning {
    Time time{};
    BaseState state;
    double distance = 0;  // Driven so far.
    double pan_variance = 0;
  };

  explicit DeadReckoning(Joint joint);

  // A sample that comes after a later one counts as of that one's time.
  void AddOdometry(const Odometry& odometry);
  void AddBaseTurnRate(Time time, double rate);
  void AddHeadTurnRate(Time time, double rate);

  bool has_started() const { return !history_.empty(); }
  // These two need odometry to have come.
  const Reckoning& latest() const { return history_.back(); }
  // Of the last two seconds, or a little beyond their end.
  Reckoning At(Time time) const;

 private:
  enum Unknown : std::uint8_t { kYaw, kYawRate, kPan, kPanRate, kBaseBias, kHeadBias, kUnknowns };
  using Vector = Eigen::Matrix<double, kUnknowns, 1>;
  using Matrix = Eigen::Matrix<double, kUnknowns, kUnknowns>;

  void Advance(Time time);
  // A measurement of the sum of some unknowns.
  void Measure(std::initializer_list<Unknown> terms, double value, double sigma);

  Joint joint_;
  Time gyroscope_until_ = Time::min();  // That on the base counts as heard.
  Time time_{};
  Vector mean_ = Vector::Zero();
  Matrix covariance_;
  std::deque<Reckoning> history_;  // One for each sample of odometry.
};

}  // namespace stillmap::robot
