#include "stillmap/optim/preintegration.h"

#include "stillmap/optim/bundle_adjustment.h"
#include "support/bundles.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

Vector9d ErrorOf(const Preintegration& preintegrated, const Preintegration& against) {
  Vector9d error;
  error << TurnOf(against.rotation.transpose() * preintegrated.rotation),
      preintegrated.velocity - against.velocity, preintegrated.position - against.position;
  return error;
}

TEST(Preintegration, GivesTheTrueMotion) {
  const Preintegration preintegrated =
      StreamOf(Tumbling, 2, TypicalBias())
          .Integrate(FromSeconds(0.2012), FromSeconds(1.2012), TypicalBias());
  const Pose moved = Tumbling(0.2012).Inverse() * Tumbling(1.2012);
  const InertialState first = StateOn(Tumbling, 0.2012);
  EXPECT_LT(Distance({preintegrated.rotation,
                      first.velocity + first.gravity / 2 + preintegrated.position},
                     moved),
            2e-4);
  EXPECT_LT((first.velocity + first.gravity + preintegrated.velocity -
             moved.rotation * StateOn(Tumbling, 1.2012).velocity)
                .norm(),
            3e-4);
}

TEST(Preintegration, BiasJacobianMatchesNumericDifferences) {
  const ImuStream stream = StreamOf(Tumbling, 1);
  const auto with = [&](const Vector6d& bias) {
    return stream.Integrate(Time(), FromSeconds(0.6), bias);
  };
  const Preintegration preintegrated = with(TypicalBias());
  const auto error = [&](const Vector6d& step) {
    return ErrorOf(with(TypicalBias() + step), preintegrated);
  };
  EXPECT_LT((NumericJacobian<9, 6>(error) - preintegrated.by_bias).norm(), 1e-6);
}

TEST(Preintegration, CovarianceIsThatOfNoisyRuns) {
  constexpr int kRuns = 600;
  constexpr double kStep = 0.02;
  const NoiseDensities noise{0.002, 0.01};
  Random random;
  const auto run = [&](double share) {
    const auto draw = [&](double density) {
      const double sigma = share * density / std::sqrt(kStep);
      return Eigen::Vector3d{random.Normal(sigma), random.Normal(sigma), random.Normal(sigma)};
    };
    Preintegration sum;
    for (int i = 0; i < 40; ++i) {
      const ImuSample sample = ImuSampleOn(Tumbling, i * kStep);
      sum.Append(Preintegration::OfStep(sample.angular_velocity + draw(noise.gyroscope),
                                        sample.specific_force + draw(noise.accelerometer), kStep,
                                        Vector6d::Zero(), noise));
    }
    return sum;
  };
  const Preintegration exact = run(0);
  const Matrix9d information = exact.covariance.inverse();
  double squares = 0;
  for (int i = 0; i < kRuns; ++i) {
    const Vector9d error = ErrorOf(run(1), exact);
    squares += error.dot(information * error);
  }
  EXPECT_NEAR(squares / kRuns, 9, 0.6);
}

TEST(Preintegration, JoinsSpansWithDifferentBiases) {
  const ImuStream stream = StreamOf(Tumbling, 1);
  Preintegration joined = stream.Integrate(Time(), FromSeconds(0.4), TypicalBias());
  joined.Append(stream.Integrate(FromSeconds(0.4), FromSeconds(1), 0.9 * TypicalBias()));
  const Preintegration whole = stream.Integrate(Time(), FromSeconds(1), TypicalBias());
  EXPECT_LT(ErrorOf(joined, whole).norm(), 5e-5);
  EXPECT_TRUE(joined.covariance.isApprox(whole.covariance, 0.01));
}

// Cameras along a tumbling path, a quarter of a second apart, that see points but no depth.
BundleProblem MakeInertialBundle(int cameras) {
  const ImuStream stream = StreamOf(Tumbling, cameras / 4.0, TypicalBias());
  BundleProblem problem;
  problem.free_cameras = cameras;
  InertialTerms& terms = problem.inertial;
  terms.imu_from_camera = TypicalImuExtrinsics().Inverse();
  terms.gravity = terms.expected_gravity = kGravity * Eigen::Vector3d::UnitY();
  for (int i = 0; i < cameras; ++i) {
    problem.cameras.push_back(
        {{TypicalImuExtrinsics() * Tumbling(i / 4.0).Inverse()}, Vector6d::Zero(), i == 0});
    terms.states.push_back({i, StateOn(Tumbling, i / 4.0).velocity, TypicalBias()});
    if (i > 0) {
      terms.spans.push_back({i - 1, i,
                             stream.Integrate(FromSeconds((i - 1) / 4.0), FromSeconds(i / 4.0),
                                              0.9 * TypicalBias())});
    }
  }
  Random random;
  for (int point = 0; point < 60; ++point) {
    problem.points.push_back(problem.cameras[0].shot.camera_from_world.Inverse() *
                             random.VisiblePoint(3, 6));
    for (int i = 0; i < cameras; ++i) {
      problem.sightings.push_back(
          {i, point, 1, ExactObservation(problem.cameras[i].shot, problem.points.back())});
      problem.sightings.back().observation.depth_whitening = 0;
    }
  }
  return problem;
}

TEST(InertialTerms, JacobiansMatchNumericDifferences) {
  Random random;
  BundleProblem problem = MakeInertialBundle(2);
  const std::array poses = {
      problem.cameras[0].shot.camera_from_world,
      problem.cameras[1].shot.camera_from_world.Stepped(random.Step(0.1, 0.2))};
  // Blocks: the two cameras, gravity, and the two states.
  const auto misfit = [&](int block, const Vector9d& change) {
    Eigen::VectorXd step = Eigen::VectorXd::Zero(45);
    step.segment<9>(9 * block) = change;
    InertialTerms terms = problem.inertial;
    terms.ApplyStep(step.tail(27));
    return terms.MisfitOf(terms.spans[0], [&](int camera) {
      return poses[camera].Stepped(step.segment<6>(9 * camera));
    });
  };
  const InertialTerms::Misfit at = misfit(0, Vector9d::Zero());
  const std::array analytic = {at.by_first_camera, at.by_last_camera, at.by_gravity,
                               at.by_first_state, at.by_last_state};
  for (int block = 0; block < 5; ++block) {
    const auto residual = [&](const Vector9d& change) { return misfit(block, change).residual; };
    EXPECT_LT((NumericJacobian<15, 9>(residual) - analytic[block]).norm(), 1e-6) << block;
  }
}

TEST(InertialTerms, GiveABundleItsScaleGravityAndBiases) {
  const BundleProblem truth = MakeInertialBundle(16);
  BundleProblem problem = truth;
  const Eigen::Vector3d origin = truth.cameras[0].shot.camera_from_world.Inverse().translation;
  for (Eigen::Vector3d& point : problem.points) point = origin + 1.1 * (point - origin);
  for (BundleProblem::Camera& camera : problem.cameras) {
    Pose pose = camera.shot.camera_from_world.Inverse();
    pose.translation = origin + 1.1 * (pose.translation - origin);
    camera.shot.camera_from_world = pose.Inverse();
  }
  for (InertialTerms::State& state : problem.inertial.states) state = {state.camera};
  problem.inertial.gravity = RotationOf({0.03, 0, -0.02}) * problem.inertial.gravity;
  AdjustBundle(problem, 30);
  EXPECT_LT(
      Distance(problem.cameras[6].shot.camera_from_world, truth.cameras[6].shot.camera_from_world),
      1e-3);
  EXPECT_LT((problem.inertial.gravity - truth.inertial.gravity).norm(), 0.01);
  EXPECT_LT((problem.inertial.states[9].bias - TypicalBias()).norm(), 0.01);
}

}  // namespace
}  // namespace stillmap::test
