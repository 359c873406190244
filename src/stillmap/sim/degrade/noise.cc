#include "stillmap/sim/degrade/noise.h"

namespace stillmap::sim {
namespace {

struct InertialModel {
  double noise_density;
  double random_walk;
  double correlation_seconds;
  double turn_on_bias;
};

constexpr InertialModel kGyroscope{3.394e-4, 3.8785e-5, 1000, 0.0087};
constexpr InertialModel kAccelerometer{4e-3, 6e-3, 300, 0.196};

void Disturb(const InertialModel& model, ImuNoise kind, double rate, Random random,
             std::span<ImuSample> samples, Eigen::Vector3d ImuSample::* reading) {
  const double decay = std::exp(-1 / (rate * model.correlation_seconds));
  const double drift_sigma =
      model.random_walk * std::sqrt(model.correlation_seconds / 2 * (1 - decay * decay));
  const Vector3f draw = kind == ImuNoise::kUniformBias
                            ? Vector3f{random.Unit(), random.Unit(), random.Unit()}
                            : random.NormalVector();
  const Eigen::Vector3d bias = model.turn_on_bias * draw.cast<double>();
  Eigen::Vector3d drift = Eigen::Vector3d::Zero();
  for (ImuSample& sample : samples) {
    sample.*reading +=
        bias + drift + model.noise_density * std::sqrt(rate) * random.NormalVector().cast<double>();
    drift = decay * drift + drift_sigma * random.NormalVector().cast<double>();
  }
}

// By rising powers of the depth.
struct DepthError {
  Eigen::Vector4d mean = Eigen::Vector4d::Zero();
  Eigen::Vector4d sigma = Eigen::Vector4d::Zero();
};

DepthError ErrorOf(const Degradation& degradation, const Camera& camera) {
  constexpr double kSubPixelError = 0.2;
  constexpr double kBaseline = 0.05;
  DepthError error;
  if (degradation.depth == DepthNoiseModel::kRealSense) {
    error.sigma[2] = kSubPixelError / (camera.intrinsics().fx * kBaseline);
  } else if (degradation.depth == DepthNoiseModel::kKinect) {
    // Nguyen et al. (2012): 0.0012 + 0.0019 (z - 0.4)^2.
    error.sigma << 0.0012 + 0.0019 * 0.16, -0.0019 * 0.8, 0.0019, 0;
  } else if (degradation.depth == DepthNoiseModel::kPolynomial) {
    error = {Eigen::Vector4d(degradation.depth_polynomial.data()),
             Eigen::Vector4d(&degradation.depth_polynomial[4])};
  }
  return error;
}

// Each pixel takes the depth of one nearby, which frays the edges.
void AddLateralNoise(const Camera& camera, Random& random, DepthImage& depth) {
  constexpr double kSigmaRadians = 0.0014;
  const DepthImage sharp = depth;
  const auto shifted = [&](int at, double focal, int size) {
    return std::clamp(at + static_cast<int>(std::lrint(kSigmaRadians * focal * random.Normal())), 0,
                      size - 1);
  };
  for (int i = 0; i < depth.size(); ++i) {
    const int x = shifted(i % depth.width(), camera.intrinsics().fx, depth.width());
    depth[i] = sharp(x, shifted(i / depth.width(), camera.intrinsics().fy, depth.height()));
  }
}

}  // namespace

void AddImuNoise(ImuNoise kind, double rate, Random& random, std::span<ImuSample> samples) {
  if (kind == ImuNoise::kNone) return;
  Disturb(kGyroscope, kind, rate, Random(random.Bits()), samples, &ImuSample::angular_velocity);
  Disturb(kAccelerometer, kind, rate, Random(random.Bits()), samples, &ImuSample::specific_force);
}

void DegradeDepth(const Degradation& degradation, const CameraUnit& sensor, Random& random,
                  DepthImage& depth) {
  constexpr double kMaxSigma = 10;
  const double scale = sensor.depth_units_per_metre;
  double nearest = 1 / scale;
  double farthest = (UINT16_MAX - 1) / scale;
  if (degradation.max_depth > 0) farthest = std::min(farthest, degradation.max_depth);
  if (degradation.depth == DepthNoiseModel::kKinect) {
    nearest = 0.5;
    farthest = std::min(farthest, 3.);
    AddLateralNoise(sensor.camera, random, depth);
  }
  const DepthError error = ErrorOf(degradation, sensor.camera);
  for (std::uint16_t& units : depth.pixels()) {
    if (!IsMeasured(units)) continue;
    double z = units / scale;
    if (degradation.depth != DepthNoiseModel::kNone) {
      const Eigen::Vector4d powers(1, z, z * z, z * z * z);
      z += error.mean.dot(powers) + std::min(error.sigma.dot(powers), kMaxSigma) * random.Normal();
    }
    units = z >= nearest && z <= farthest ? static_cast<std::uint16_t>(std::lrint(z * scale)) : 0;
  }
}

}  // namespace stillmap::sim
