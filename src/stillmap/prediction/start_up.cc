#include "stillmap/prediction/start_up.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <vector>

namespace stillmap {
namespace {

constexpr double kMinSecondsWithScale = 0.38;
constexpr double kMinSecondsWithoutScale = 1.5;
constexpr double kMaxRateMisfit = 0.04;    // rad/s
constexpr double kMaxGyroscopeBias = 0.3;  // rad/s
constexpr double kForceBiasSigma = 0.15;   // m/s^2
constexpr double kMaxMisfitMetres = 0.04;
constexpr double kMinMisfitMetres = 0.001;
constexpr double kMaxScaleSigmaShare = 0.08;
// The errors of neighbouring poses are alike.
constexpr double kSharedErrorFactor = 3;

// Times the poses' units in a metre: that factor itself, the first position and velocity, gravity,
// and the accelerometer's bias. The camera's positions are linear in these.
using Unknowns = Eigen::Matrix<double, 13, 1>;
using Design = Eigen::Matrix<double, 3, 13>;
using NormalMatrix = Eigen::Matrix<double, 13, 13>;

struct Track {
  std::vector<Eigen::Matrix3d> world_from_imu;
  std::vector<Preintegration> preintegrated;  // From each pose to the next.
};

std::optional<Vector6d> FitGyroscopeBias(const Track& track) {
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  Eigen::Vector3d pull = Eigen::Vector3d::Zero();
  double squares = 0;
  for (std::size_t i = 0; i < track.preintegrated.size(); ++i) {
    const Preintegration& preintegrated = track.preintegrated[i];
    const Eigen::Vector3d misfit =
        TurnOf(preintegrated.rotation.transpose() * track.world_from_imu[i].transpose() *
               track.world_from_imu[i + 1]) /
        preintegrated.seconds;
    const Eigen::Matrix3d by_bias =
        preintegrated.by_bias.topLeftCorner<3, 3>() / preintegrated.seconds;
    hessian += by_bias.transpose() * by_bias;
    pull += by_bias.transpose() * misfit;
    squares += misfit.squaredNorm();
  }
  Vector6d bias = Vector6d::Zero();
  bias.head<3>() = hessian.inverse() * pull;
  const double variance =
      (squares - bias.head<3>().dot(pull)) / static_cast<double>(track.preintegrated.size());
  if (!(variance < kMaxRateMisfit * kMaxRateMisfit && bias.norm() < kMaxGyroscopeBias)) {
    return std::nullopt;
  }
  return bias;
}

struct PathModel {
  std::vector<Design> positions;  // Of the camera.
  Design last_velocity;           // Of the IMU.
};

PathModel ModelPath(const Track& track, const Vector6d& bias,
                    const Eigen::Vector3d& camera_in_imu) {
  PathModel model{{}, Design::Zero()};
  Design& velocity = model.last_velocity;
  Design position = Design::Zero();
  Design gravity = Design::Zero();
  position.middleCols<3>(1).setIdentity();
  velocity.middleCols<3>(4).setIdentity();
  gravity.middleCols<3>(7).setIdentity();
  for (std::size_t i = 0;; ++i) {
    const Eigen::Matrix3d& turn = track.world_from_imu[i];
    model.positions.emplace_back(position).col(0) += turn * camera_in_imu;
    if (i == track.preintegrated.size()) return model;
    const Preintegration preintegrated = track.preintegrated[i].WithBias(bias);
    position += (velocity + gravity * preintegrated.seconds / 2) * preintegrated.seconds;
    position.col(0) += turn * preintegrated.position;
    position.rightCols<3>() += turn * preintegrated.by_bias.block<3, 3>(6, 3);
    velocity += gravity * preintegrated.seconds;
    velocity.col(0) += turn * preintegrated.velocity;
    velocity.rightCols<3>() += turn * preintegrated.by_bias.block<3, 3>(3, 3);
  }
}

std::optional<Unknowns> FitPath(const PathModel& model, std::span<const StampedPose> poses,
                                Eigen::Vector3d down, bool knows_scale) {
  constexpr int kRounds = 4;
  constexpr double kFirm = 1e3;
  const auto seen = [&](std::size_t i) -> Eigen::Vector3d {
    return poses[i].world_from_sensor.translation - poses[0].world_from_sensor.translation;
  };
  NormalMatrix normal = NormalMatrix::Zero();
  Unknowns pull = Unknowns::Zero();
  for (std::size_t i = 0; i < poses.size(); ++i) {
    normal += model.positions[i].transpose().lazyProduct(model.positions[i]);
    pull += model.positions[i].transpose().lazyProduct(seen(i));
  }
  if (knows_scale) {
    normal(0, 0) += kFirm * kFirm;
    pull[0] += kFirm * kFirm;
  }
  Unknowns fit;
  double misfit_metres = kMinMisfitMetres;
  double scale_sigma_share = 0;
  for (int round = 0; round < kRounds; ++round) {
    Unknowns strength = Unknowns::Zero();
    strength[0] = -kGravity;
    strength.segment<3>(7) = down;
    NormalMatrix held = normal + strength.lazyProduct(strength.transpose());
    held.diagonal().tail<3>().array() +=
        std::pow(kSharedErrorFactor * misfit_metres / kForceBiasSigma, 2);
    const Eigen::LLT<NormalMatrix> factor(held);
    fit = factor.solve(pull);
    if (factor.info() != Eigen::Success || !(fit[0] > 0)) return std::nullopt;
    down = fit.segment<3>(7).normalized();
    double squares = 0;
    for (std::size_t i = 0; i < poses.size(); ++i) {
      squares += (model.positions[i].lazyProduct(fit) - seen(i)).squaredNorm();
    }
    misfit_metres = std::max(
        std::sqrt(squares / static_cast<double>(3 * poses.size() - 9)) / fit[0], kMinMisfitMetres);
    scale_sigma_share = kSharedErrorFactor * misfit_metres *
                        std::sqrt(factor.solve(Unknowns(Unknowns::Unit(0)))[0]);
  }
  if (!(misfit_metres < kMaxMisfitMetres && scale_sigma_share < kMaxScaleSigmaShare)) {
    return std::nullopt;
  }
  return fit;
}

}  // namespace

std::optional<InertialStart> StartUp(std::span<const StampedPose> poses, const ImuStream& stream,
                                     const Pose& camera_from_imu, bool knows_scale) {
  if (poses.size() < 4) return std::nullopt;
  const double seconds = ToSeconds(poses.back().time - poses.front().time);
  if (seconds < (knows_scale ? kMinSecondsWithScale : kMinSecondsWithoutScale) ||
      !stream.Covers(poses.front().time, poses.back().time)) {
    return std::nullopt;
  }
  Track track;
  Eigen::Vector3d push = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < poses.size(); ++i) {
    track.world_from_imu.emplace_back(poses[i].world_from_sensor.rotation *
                                      camera_from_imu.rotation);
    if (i + 1 == poses.size()) break;
    track.preintegrated.push_back(
        stream.Integrate(poses[i].time, poses[i + 1].time, Vector6d::Zero()));
    push += track.world_from_imu[i] * track.preintegrated[i].velocity;
  }
  std::optional<Vector6d> bias = FitGyroscopeBias(track);
  if (!bias) return std::nullopt;
  const PathModel model = ModelPath(track, *bias, camera_from_imu.Inverse().translation);
  const std::optional<Unknowns> fit = FitPath(model, poses, -push.normalized(), knows_scale);
  if (!fit) return std::nullopt;

  const Unknowns metric = *fit / (*fit)[0];
  bias->tail<3>() = metric.tail<3>();
  const Eigen::Matrix3d imu_from_world = track.world_from_imu.back().transpose();
  return InertialStart{knows_scale ? 1 : 1 / (*fit)[0],
                       {imu_from_world * model.last_velocity.lazyProduct(metric),
                        imu_from_world * metric.segment<3>(7).normalized() * kGravity, *bias}};
}

}  // namespace stillmap
