#include "stillmap/sim/degrade/noise.h"

#include "fixtures.h"

namespace stillmap::sim::test {
namespace {

double Deviation(const Eigen::ArrayXd& values) {
  return std::sqrt((values - values.mean()).square().mean());
}

TEST(ImuNoise, HasTheStatedWhiteNoiseBiasAndDrift) {
  constexpr int kRuns = 300;
  constexpr int kSamples = 240 * 60;
  constexpr int kWindow = 240 * 10;
  Eigen::ArrayX2d steps(3 * kRuns, 2);
  Eigen::ArrayX2d biases(3 * kRuns, 2);
  Eigen::ArrayX2d drifts(3 * kRuns, 2);
  Random random(9);
  for (int run = 0; run < kRuns; ++run) {
    std::vector<ImuSample> samples(kSamples);
    AddImuNoise(ImuNoise::kNormalBias, 240, random, samples);
    for (int channel = 0; channel < 6; ++channel) {
      Eigen::ArrayXd values(kSamples);
      for (int i = 0; i < kSamples; ++i) {
        values[i] =
            (channel < 3 ? samples[i].angular_velocity : samples[i].specific_force)[channel % 3];
      }
      const int row = 3 * run + channel % 3;
      steps(row, channel / 3) =
          Deviation(values.head(kWindow) - values.segment(1, kWindow)) / std::sqrt(2);
      biases(row, channel / 3) = values.head(240).mean();
      drifts(row, channel / 3) = values.tail(kWindow).mean() - values.head(kWindow).mean();
    }
  }
  EXPECT_NEAR(steps.col(0).mean(), 5.26e-3, 2e-5);
  EXPECT_NEAR(steps.col(1).mean(), 6.20e-2, 2e-4);
  EXPECT_NEAR(Deviation(biases.col(0)), 0.0087, 0.0006);
  EXPECT_NEAR(Deviation(biases.col(1)), 0.196, 0.014);
  // Between the means of two windows of 10 s, 50 s apart, a walk has the variance of 46.7 s. The
  // accelerometer's pull back to zero, over 300 s, takes 7% off its deviation.
  const double gyroscope =
      std::sqrt(46.7 * std::pow(3.8785e-5, 2) + 2 * std::pow(3.394e-4, 2) / 10);
  EXPECT_NEAR(Deviation(drifts.col(0)) / gyroscope, 1, 0.08);
  EXPECT_NEAR(Deviation(drifts.col(1)) / (6e-3 * std::sqrt(46.7)), 0.93, 0.08);
}

TEST(ImuNoise, GradesBiasIsNeverNegative) {
  Random random(10);
  for (int run = 0; run < 30; ++run) {
    std::vector<ImuSample> samples(240);
    AddImuNoise(ImuNoise::kUniformBias, 240, random, samples);
    double mean = 0;
    for (const ImuSample& sample : samples) mean += sample.specific_force.x() / 240;
    EXPECT_NEAR(mean, 0.098, 0.098 + 0.02);
  }
}

TEST(DepthNoiseModel, HasTheStatedDeviationAtEachRange) {
  const CameraUnit sensor{Camera({325.9103, 399.3103, 320, 240}, 640, 480), 5000};
  Degradation degradation;
  const auto degraded = [&](double metres) -> Eigen::ArrayXd {
    DepthImage depth(640, 480, static_cast<std::uint16_t>(5000 * metres));
    Random random(11);
    DegradeDepth(degradation, sensor, random, depth);
    return Eigen::Map<Eigen::Array<std::uint16_t, Eigen::Dynamic, 1>>(depth.row(0), depth.size())
               .cast<double>() /
           5000;
  };
  EXPECT_LE(degraded(3.5).maxCoeff(), 3.5);
  EXPECT_NEAR((degraded(3.5) == 0).cast<double>().mean(), 0.5, 0.01);
  degradation.max_depth = 0;
  EXPECT_TRUE(degraded(0).isZero());
  for (const auto& [metres, sigma] :
       {std::pair(1., 0.0123), std::pair(2., 0.049), std::pair(3.5, 0.150), std::pair(5., 0.307)}) {
    EXPECT_NEAR(Deviation(degraded(metres)) / sigma, 1, 0.01);
    EXPECT_NEAR(degraded(metres).mean(), metres, sigma / 100);
  }
  degradation.depth = DepthNoiseModel::kKinect;
  EXPECT_NEAR(Deviation(degraded(2.4)), 0.0012 + 0.0019 * 4, 1e-4);
  EXPECT_TRUE(degraded(0.4).isZero() && degraded(3.2).isZero());
  degradation.depth = DepthNoiseModel::kPolynomial;
  degradation.depth_polynomial = {0.01, 0, 0.005, 0, 0, 0.002, 0, 0.001};
  EXPECT_NEAR(degraded(2).mean(), 2.03, 1e-4);
  EXPECT_NEAR(Deviation(degraded(2)), 0.012, 1e-4);
}

}  // namespace
}  // namespace stillmap::sim::test
