#pragma once

#include <Eigen/Core>
#include <random>

#include "stillmap/core/pose.h"

namespace stillmap::test {

// Seeded, so that a failure repeats.
class Random {
 public:
  explicit Random(unsigned seed = 1) : engine_(seed) {}

  double Uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }
  int Integer(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  double Normal(double sigma) { return sigma * std::normal_distribution()(engine_); }

  Eigen::Vector3d Vector(double reach) {
    return Eigen::Vector3d{Uniform(-reach, reach), Uniform(-reach, reach), Uniform(-reach, reach)};
  }
  Vector6d Step(double metres, double radians) {
    Vector6d step;
    step.head<3>() = Vector(metres);
    step.tail<3>() = Vector(radians);
    return step;
  }
  Pose NextPose(double metres, double radians) { return Pose::FromStep(Step(metres, radians)); }
  // In the frame of a camera with a field of view of about 55 degrees.
  Eigen::Vector3d VisiblePoint(double near, double far) {
    const Eigen::Vector3d ray{Uniform(-0.5, 0.5), Uniform(-0.4, 0.4), 1};
    return Uniform(near, far) * ray;
  }

 private:
  std::mt19937 engine_;
};

}  // namespace stillmap::test
