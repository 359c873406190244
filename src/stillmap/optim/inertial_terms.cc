#include "stillmap/optim/inertial_terms.h"

#include <Eigen/Cholesky>
#include <array>
#include <cmath>

#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

using Matrix15d = Eigen::Matrix<double, 15, 15>;

// Beyond this sum of squares a span's pull grows no more, as after a knock that the IMU missed.
constexpr double kSpanLossSquare = 50;
// What errors of the extrinsics and of the time offset add to any span.
constexpr double kExtrinsicsRadians = 2e-4;
constexpr double kExtrinsicsMetres = 3e-4;

Matrix15d InformationOf(const Preintegration& preintegrated) {
  Matrix9d covariance = preintegrated.covariance;
  covariance.diagonal().head<3>().array() += kExtrinsicsRadians * kExtrinsicsRadians;
  covariance.diagonal().tail<3>().array() += kExtrinsicsMetres * kExtrinsicsMetres;
  Matrix15d information = Matrix15d::Zero();
  information.topLeftCorner<9, 9>() = covariance.llt().solve(Matrix9d::Identity());
  information.diagonal().tail<6>() = preintegrated.bias_variance.cwiseInverse();
  return information;
}

Eigen::Vector3d TiltOf(const InertialTerms& terms) {
  return terms.expected_gravity.cross(terms.gravity) / (kGravity * kGravity);
}

}  // namespace

InertialTerms::Misfit InertialTerms::MisfitOf(const Span& span, const PoseOf& pose_of) const {
  const State& a = states[span.first];
  const State& b = states[span.last];
  const Pose a_from_world = imu_from_camera * pose_of(a.camera);
  const Pose a_from_b = a_from_world * (imu_from_camera * pose_of(b.camera)).Inverse();
  const Preintegration preintegrated = span.preintegrated.WithBias(a.bias);
  const double t = preintegrated.seconds;
  const Eigen::Vector3d down = a_from_world.rotation * gravity;
  const Eigen::Vector3d end_velocity = a_from_b.rotation * b.velocity;
  const Eigen::Vector3d turn = TurnOf(preintegrated.rotation.transpose() * a_from_b.rotation);
  Misfit misfit;
  misfit.residual << turn, end_velocity - a.velocity - down * t - preintegrated.velocity,
      a_from_b.translation - a.velocity * t - down * t * t / 2 - preintegrated.position,
      b.bias - a.bias;

  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  const Eigen::Matrix3d by_turn = LeftJacobian(turn).inverse();
  Eigen::Matrix<double, 9, 6> by_a = Eigen::Matrix<double, 9, 6>::Zero();
  by_a.block<3, 3>(0, 3) = by_turn * preintegrated.rotation.transpose();
  by_a.block<3, 3>(3, 3) = CrossMatrix(down * t - end_velocity);
  by_a.block<3, 3>(6, 0) = identity;
  by_a.block<3, 3>(6, 3) = CrossMatrix(down * t * t / 2 - a_from_b.translation);
  Eigen::Matrix<double, 9, 6> by_b = Eigen::Matrix<double, 9, 6>::Zero();
  by_b.block<3, 3>(0, 3) = -by_turn.transpose();
  by_b.block<3, 3>(3, 3) = a_from_b.rotation * CrossMatrix(b.velocity);
  by_b.block<3, 3>(6, 0) = -a_from_b.rotation;
  const Matrix6d imu_step = Adjoint(imu_from_camera);
  misfit.by_first_camera.topLeftCorner<9, 6>() = by_a.lazyProduct(imu_step);
  misfit.by_last_camera.topLeftCorner<9, 6>() = by_b.lazyProduct(imu_step);

  misfit.by_first_state.block<3, 3>(3, 0) = -identity;
  misfit.by_first_state.block<3, 3>(6, 0) = -identity * t;
  misfit.by_first_state.block<3, 6>(0, 3) = -by_turn * preintegrated.by_bias.topRows<3>();
  misfit.by_first_state.block<6, 6>(3, 3) = -preintegrated.by_bias.bottomRows<6>();
  misfit.by_first_state.block<6, 6>(9, 3) = -Matrix6d::Identity();
  misfit.by_last_state.block<3, 3>(3, 0) = a_from_b.rotation;
  misfit.by_last_state.block<6, 6>(9, 3) = Matrix6d::Identity();
  const Eigen::Matrix3d by_tilt = a_from_world.rotation * CrossMatrix(gravity);
  misfit.by_gravity.block<3, 3>(3, 1) = by_tilt * t;
  misfit.by_gravity.block<3, 3>(6, 1) = by_tilt * t * t / 2;
  return misfit;
}

double InertialTerms::Cost(const PoseOf& pose_of) const {
  double cost = (TiltOf(*this) / gravity_sigma_radians).squaredNorm();
  for (const Span& span : spans) {
    const Eigen::Matrix<double, 15, 1> residual = MisfitOf(span, pose_of).residual;
    const double square = residual.dot(InformationOf(span.preintegrated).lazyProduct(residual));
    cost += 2 * kSpanLossSquare * (std::sqrt(1 + square / kSpanLossSquare) - 1);
  }
  for (const auto& [state, value, sigma] : priors) {
    cost += (states[state].AsVector() - value).cwiseQuotient(sigma).squaredNorm();
  }
  return cost;
}

void InertialTerms::Linearise(const PoseOf& pose_of, const std::function<bool(int camera)>& is_free,
                              int gravity_block, BlockSystem<9>& system) const {
  if (spans.empty()) return;
  for (const Span& span : spans) {
    const Misfit misfit = MisfitOf(span, pose_of);
    Matrix15d information = InformationOf(span.preintegrated);
    information /= std::sqrt(1 + misfit.residual.dot(information.lazyProduct(misfit.residual)) /
                                     kSpanLossSquare);
    const auto block_of = [&](int state) {
      return is_free(states[state].camera) ? states[state].camera : -1;
    };
    const std::array<std::pair<int, const Misfit::Derivative*>, 5> parts = {
        {{block_of(span.first), &misfit.by_first_camera},
         {block_of(span.last), &misfit.by_last_camera},
         {gravity_block + 1 + span.first, &misfit.by_first_state},
         {gravity_block + 1 + span.last, &misfit.by_last_state},
         {gravity_block, &misfit.by_gravity}}};
    for (const auto& [row, derivative] : parts) {
      if (row < 0) continue;
      const Eigen::Matrix<double, 9, 15> weighted =
          derivative->transpose().lazyProduct(information);
      system.gradient(row) += weighted.lazyProduct(misfit.residual);
      for (const auto& [column, other] : parts) {
        if (column >= 0 && column <= row) {
          system.hessian(row, column) += weighted.lazyProduct(*other);
        }
      }
    }
  }
  const double firmness = 1 / (gravity_sigma_radians * gravity_sigma_radians);
  system.hessian(gravity_block, gravity_block).diagonal().segment<3>(1).array() += firmness;
  system.gradient(gravity_block).segment<3>(1) += firmness * TiltOf(*this);
  for (const auto& [state, value, sigma] : priors) {
    const int block = gravity_block + 1 + state;
    const Vector9d information = sigma.cwiseAbs2().cwiseInverse();
    system.hessian(block, block).diagonal() += information;
    system.gradient(block) += information.cwiseProduct(states[state].AsVector() - value);
  }
}

void InertialTerms::ApplyStep(const Eigen::VectorXd& step) {
  gravity = RotationOf(step.segment<3>(1)) * gravity;
  for (int i = 0; i < std::ssize(states); ++i) {
    states[i].velocity += step.segment<3>(9 * (i + 1));
    states[i].bias += step.segment<6>(9 * (i + 1) + 3);
  }
}

}  // namespace stillmap
