#include "stillmap/trials/noisy_robot.h"

#include <Eigen/LU>

#include "stillmap/core/cpu_time.h"
#include "stillmap/sim/degrade/noise.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::trials {
namespace {

// Standard deviations, of each sample and of what stays the same for a run.
constexpr double kEncoderRadians = sim::Radians(0.5);
constexpr double kGyroscopeNoise = 0.01;
constexpr double kGyroscopeBias = 0.002;
constexpr double kWheelNoiseShare = 0.02;
constexpr double kWheelScaleShare = 0.01;
// Times the depth squared: a RealSense D435 at 848x480, averaged over squares of four pixels.
constexpr double kDepthNoisePerMetre = 0.0033;

}  // namespace

NoisyRobot::NoisyRobot(Robot& exact, sim::RobotSpec spec, int seed)
    : exact_(exact),
      spec_(std::move(spec)),
      seed_(seed),
      random_(seed, "noise " + spec_.name),
      wheel_scales_(1 + kWheelScaleShare * random_.NormalVector().cast<double>().array()) {}

std::vector<Message> NoisyRobot::Advance(Time duration) {
  const ScopedCpuTimer timer(cpu_seconds_);
  std::vector<Message> messages = exact_.Advance(duration);
  for (Message& message : messages) {
    std::visit([&](auto& content) { Disturb(message.sensor, content); }, message.content);
  }
  return messages;
}

void NoisyRobot::Disturb(const std::string& sensor, Frame& frame) {
  const sim::SensorSpec& camera = *std::ranges::find(spec_.sensors, sensor, &sim::SensorSpec::name);
  sim::Degradation degradation{.depth = sim::DepthNoiseModel::kPolynomial,
                               .max_depth = camera.range[1]};
  degradation.depth_polynomial[6] = kDepthNoisePerMetre;
  sim::DegradeDepth(degradation, sim::CalibrationOf(camera), random_, frame.depth);
}

void NoisyRobot::Disturb(const std::string& sensor, ImuSample& sample) {
  sim::Random lasting(seed_, "bias " + spec_.name + " " + sensor);
  sample.angular_velocity += kGyroscopeBias * lasting.NormalVector().cast<double>() +
                             kGyroscopeNoise * random_.NormalVector().cast<double>();
}

// A drone has no wheels, so each of its speeds errs as one would.
void NoisyRobot::Disturb(const std::string& /*sensor*/, Odometry& odometry) {
  const Eigen::Array3d factors =
      wheel_scales_ + kWheelNoiseShare * random_.NormalVector().cast<double>().array();
  Odometry noisy{.time = odometry.time,
                 .start_from_body = {},
                 .pan = odometry.pan + kEncoderRadians * random_.Normal()};
  const Eigen::Matrix3d wheels = sim::WheelsFromMotion(spec_.kind);
  const Eigen::Vector3d exact(odometry.velocity.x(), odometry.velocity.y(),
                              odometry.angular_velocity.z());
  if (wheels.isZero()) {
    noisy.velocity = factors * odometry.velocity.array();
    noisy.angular_velocity.z() = factors.mean() * exact.z();
  } else {
    // By least squares. The ridge leaves at zero what no wheel measures.
    const Eigen::Matrix3d normal = wheels.transpose() * wheels + 1e-9 * Eigen::Matrix3d::Identity();
    const Eigen::Vector3d turns = factors * (wheels * exact).array();
    const Eigen::Vector3d motion = normal.inverse() * (wheels.transpose() * turns);
    noisy.velocity.head<2>() = motion.head<2>();
    noisy.angular_velocity.z() = motion.z();
  }
  odometry = noisy;
}

}  // namespace stillmap::trials
