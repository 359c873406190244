#pragma once

#include <Eigen/Core>
#include <cmath>

namespace stillmap {

// A Kalman filter of constant velocity, whose noise is the same along every axis.
template <int kAxes>
struct SteadyFilter {
  using Vector = Eigen::Matrix<double, kAxes, 1>;

  static SteadyFilter At(const Vector& place, double sigma, double speed_sigma) {
    return {place, Vector::Zero(), Eigen::Vector2d(sigma, speed_sigma).cwiseAbs2().asDiagonal()};
  }

  // The velocity wanders by `speed_density` in a root second.
  void Predict(double seconds, double speed_density) {
    Eigen::Matrix2d transition;
    transition << 1, seconds, 0, 1;
    covariance = transition * covariance * transition.transpose();
    covariance(1, 1) += speed_density * speed_density * seconds;
    position += seconds * velocity;
  }

  // Squared, in standard deviations.
  double SurpriseAt(const Vector& measured, double sigma) const {
    return (measured - position).squaredNorm() / (covariance(0, 0) + sigma * sigma);
  }

  void Correct(const Vector& measured, double sigma) {
    const Eigen::Vector2d gain = covariance.col(0) / (covariance(0, 0) + sigma * sigma);
    const Vector surprise = measured - position;
    position += gain[0] * surprise;
    velocity += gain[1] * surprise;
    covariance -= (gain * covariance.row(0)).eval();
  }

  Vector position;
  Vector velocity;
  Eigen::Matrix2d covariance;  // Of position and speed, along one axis.
};

}  // namespace stillmap
