#include "stillmap/lidar/sweep_estimate.h"

#include <Eigen/Cholesky>

namespace stillmap::lidar {
namespace {

constexpr double kKnotSeconds = 0.035;
constexpr int kMaxSegments = 12;
constexpr int kSlicesPerSegment = 3;
constexpr double kMinStepSeconds = 1e-3;
// In standard deviations. A larger bend weighs less and less.
constexpr double kBendWidth = 3;
constexpr double kRoughnessSeconds = 1;
// With no bound, knots that zigzag would loosen their own prior.
constexpr double kMaxRoughness = 1;
// The target shifts a little whenever points join it.
constexpr double kTargetJitterVoxels = 0.02;
constexpr double kTargetJitterRadians = 5e-4;
constexpr double kGravityNoise = 1e-4;   // (m/s^2)^2 for each second
constexpr double kBiasVariance = 0.003;  // The same for each radian
constexpr int kFirstKnotBlock = 2;
// Neighbouring pairs share their errors.
constexpr double kPairShare = 0.5;

Matrix18d Turned(const Matrix18d& covariance, const Eigen::Matrix3d& rotation) {
  Matrix18d turned;
  for (int row = 0; row < 18; row += 3) {
    for (int column = 0; column < 18; column += 3) {
      turned.block<3, 3>(row, column) =
          rotation * covariance.block<3, 3>(row, column) * rotation.transpose();
    }
  }
  return turned;
}

Eigen::Array2d SquaresOf(const Vector6d& step) {
  return {step.head<3>().squaredNorm(), step.tail<3>().squaredNorm()};
}

Vector6d ForEachAxis(const Eigen::Array2d& values) {
  return (Vector6d() << Eigen::Vector3d::Constant(values[0]), Eigen::Vector3d::Constant(values[1]))
      .finished();
}

Eigen::MatrixXd Inverted(const Eigen::MatrixXd& matrix) {
  return matrix.llt().solve(Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

}  // namespace

SweepEstimate::SweepEstimate(const SweepBelief& last, const ThinScan& scan,
                             const Predictor& predictor, const Pose& lidar_from_body)
    : last_(last), lidar_from_body_(lidar_from_body), start_(scan.start) {
  const double before = ToSeconds(last.time - start_);
  const double end = std::max<double>(scan.duration, before + kMinStepSeconds);
  // Sweeps that overlap by much have times that cannot be trusted.
  const double begin =
      before > scan.duration / 2 || scan.duration == 0 ? end : std::max(before, 0.);
  const int segments =
      std::clamp(static_cast<int>(std::lround((end - begin) / kKnotSeconds)), 1, kMaxSegments);
  const int slices = end > begin ? kSlicesPerSegment * segments : 1;
  times_ = knots_ = {before};
  for (int i = 0; i <= slices; ++i) times_.push_back(std::lerp(begin, end, 1. * i / slices));
  if (end > begin && begin - before > kKnotSeconds / 2) knots_.push_back(begin);
  for (int i = 1; i <= segments; ++i) knots_.push_back(std::lerp(begin, end, 1. * i / segments));

  std::vector<Time> instants;
  instants.reserve(times_.size());
  for (const double seconds : times_) instants.push_back(start_ + FromSeconds(seconds));
  course_ = predictor.Predict(last.kinematics, instants, lidar_from_body);

  Matrix18d covariance = Turned(last.covariance, last.pose.rotation);
  const Eigen::Array2d jitter(kTargetJitterVoxels * scan.voxel_metres, kTargetJitterRadians);
  covariance.diagonal().tail<6>() += ForEachAxis(jitter.square());
  // A bias turns with the sensor, and gravity does not.
  const double turned = course_.poses.back().AngleRadians();
  covariance.diagonal().head<3>().array() +=
      kGravityNoise * (end - before) + kBiasVariance * turned;
  first_information_ = Inverted(covariance);
  unknowns_.setZero(6 * (std::ssize(knots_) + kFirstKnotBlock));
  information_ = PriorInformation();
}

std::pair<int, double> SweepEstimate::KnotBefore(double seconds) const {
  const auto after = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, seconds);
  return {after - knots_.begin() - 1, (seconds - after[-1]) / (*after - after[-1])};
}

Vector6d SweepEstimate::StepAt(double seconds) const {
  const auto [knot, share] = KnotBefore(seconds);
  return (1 - share) * Blocks().col(kFirstKnotBlock + knot) +
         share * Blocks().col(kFirstKnotBlock + knot + 1);
}

Pose SweepEstimate::PoseOfNode(std::size_t node) const {
  return AfterStep(last_.pose * course_.poses[node], StepAt(times_[node]));
}

SweepPath SweepEstimate::Path() const {
  std::vector<Pose> poses;
  for (std::size_t node = 1; node < times_.size(); ++node) poses.push_back(PoseOfNode(node));
  return {std::move(poses), times_[1], times_.back()};
}

Pose SweepEstimate::PoseAt(Time time) const {
  const double seconds = std::clamp(ToSeconds(time - start_), times_.front(), times_.back());
  const std::size_t after =
      std::lower_bound(times_.begin() + 1, times_.end() - 1, seconds) - times_.begin();
  const double span = times_[after] - times_[after - 1];
  return PoseBetween(PoseOfNode(after - 1), PoseOfNode(after),
                     span > 0 ? (seconds - times_[after - 1]) / span : 1);
}

Eigen::Vector3d SweepEstimate::Up() const {
  const Eigen::Vector3d own =
      has_imu()
          ? Eigen::Vector3d(-lidar_from_body_.rotation * course_.end.inertial.gravity.normalized())
          : Eigen::Vector3d(0, 0, 1);
  return PoseOfNode(times_.size() - 1).rotation * own;
}

Eigen::Array2d SweepEstimate::Noise() const { return course_.noise.max(last_.ride.roughness); }

Vector6d SweepEstimate::ExpectedError() const {
  const double seconds = ToSeconds(MiddleTime() - last_.time);
  const Vector6d of_rate =
      last_.covariance.diagonal().segment<6>(6) + ForEachAxis(Noise() * seconds / 2);
  return seconds * of_rate.cwiseSqrt();
}

void SweepEstimate::Shift(const Vector6d& step) {
  const double seconds = ToSeconds(MiddleTime() - last_.time);
  for (Eigen::Index knot = 0; knot < std::ssize(knots_); ++knot) {
    unknowns_.segment<6>(6 * (kFirstKnotBlock + knot)) +=
        (knots_[knot] - knots_[0]) / seconds * step;
  }
}

void SweepEstimate::Rebase(const Pose& new_from_old) { last_.pose = new_from_old * last_.pose; }

std::vector<Vector6d> SweepEstimate::SliceSteps() const {
  std::vector<Vector6d> steps;
  for (std::size_t i = 1; i + 1 < times_.size(); ++i) {
    steps.push_back(StepAt((times_[i] + times_[i + 1]) / 2));
  }
  return steps;
}

Eigen::RowVectorXd SweepEstimate::RateAfter(int knot) const {
  Eigen::RowVectorXd weights = Eigen::RowVectorXd::Zero(unknowns_.size() / 6);
  if (knot < 0) {
    weights[1] = 1;
  } else {
    weights.segment<2>(kFirstKnotBlock + knot) << -1, 1;
    weights /= knots_[knot + 1] - knots_[knot];
  }
  return weights;
}

Eigen::RowVectorXd SweepEstimate::BendAt(int knot) const {
  Eigen::RowVectorXd weights = RateAfter(knot) - RateAfter(knot - 1);
  if (has_imu() && !has_odometry()) weights[0] = -SecondsAround(knot);
  return weights;
}

double SweepEstimate::SecondsAround(int knot) const {
  const double before = knot == 0 ? knots_[0] - last_.ride.last_seconds : knots_[knot - 1];
  return (knots_[knot + 1] - before) / 2;
}

Eigen::MatrixXd SweepEstimate::PriorInformation() const {
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(unknowns_.size(), unknowns_.size());
  information.topLeftCorner<18, 18>() = first_information_;
  for (int knot = 0; knot + 1 < std::ssize(knots_); ++knot) {
    const Eigen::RowVectorXd bend = BendAt(knot);
    const Eigen::Array2d variances =
        Noise() * SecondsAround(knot) +
        SquaresOf(Blocks() * bend.transpose()) / (kBendWidth * kBendWidth);
    const Vector6d weights = ForEachAxis(1 / variances);
    const std::array<Eigen::Index, 4> blocks = {0, knot + 1, knot + 2, knot + 3};
    for (const Eigen::Index row : blocks) {
      for (const Eigen::Index column : blocks) {
        information.block<6, 6>(6 * row, 6 * column).diagonal() +=
            bend[row] * bend[column] * weights;
      }
    }
  }
  return information;
}

void SweepEstimate::Improve(std::span<const NormalEquations> slices) {
  information_ = PriorInformation();
  Eigen::VectorXd gradient = information_ * unknowns_;
  for (std::size_t i = 0; i < slices.size(); ++i) {
    const auto [knot, share] = KnotBefore((times_[i + 1] + times_[i + 2]) / 2);
    const std::array<double, 2> parts = {1 - share, share};
    for (Eigen::Index row = 0; row < 2; ++row) {
      const double weight = kPairShare * parts[row];
      gradient.segment<6>(6 * (kFirstKnotBlock + knot + row)) += weight * slices[i].gradient;
      for (Eigen::Index column = 0; column < 2; ++column) {
        information_.block<6, 6>(6 * (kFirstKnotBlock + knot + row),
                                 6 * (kFirstKnotBlock + knot + column)) +=
            weight * parts[column] * slices[i].hessian;
      }
    }
  }
  unknowns_ -= information_.llt().solve(gradient);
}

// The predicted ones, with the correction's turn, its last rate and its acceleration.
Kinematics SweepEstimate::KinematicsAtEnd() const {
  const Eigen::Matrix3d lidar_from_target = PoseOfNode(times_.size() - 1).rotation.transpose();
  const Pose body_from_lidar = lidar_from_body_.Inverse();
  const Eigen::Matrix3d body_from_target = body_from_lidar.rotation * lidar_from_target;
  const Eigen::Matrix3d body_from_predicted =
      body_from_target * (last_.pose * course_.poses.back() * lidar_from_body_).rotation;
  const Vector6d rate = Blocks() * RateAfter(static_cast<int>(knots_.size()) - 2).transpose();
  const Eigen::Vector3d turning = body_from_target * rate.tail<3>();
  const Eigen::Vector3d faster =
      body_from_target * rate.head<3>() + body_from_lidar.translation.cross(turning);

  Kinematics state = course_.end;
  auto& [velocity, gravity, bias] = state.inertial;
  velocity = body_from_predicted * velocity + faster;
  gravity = body_from_predicted * gravity + body_from_target * unknowns_.head<3>();
  state.turn_rate += turning;
  if (has_odometry()) state.slip += faster;
  if (course_.aids.Any()) bias.head<3>() -= turning;
  return state;
}

SweepBelief SweepEstimate::Conclude() const {
  const int last_knot = static_cast<int>(knots_.size()) - 1;
  const double seconds = knots_.back() - knots_.front();
  SweepBelief belief{start_ + FromSeconds(times_.back()),
                     PoseOfNode(times_.size() - 1).Stepped(Vector6d::Zero()), KinematicsAtEnd()};
  belief.ride.last_seconds = knots_[last_knot] - knots_[last_knot - 1];

  Eigen::MatrixXd kept = Eigen::MatrixXd::Zero(18, unknowns_.size());
  kept.topLeftCorner<6, 6>().setIdentity();
  kept.rightCols<12>().middleRows<6>(6) << -Matrix6d::Identity(), Matrix6d::Identity();
  kept.middleRows<6>(6) /= belief.ride.last_seconds;
  kept.bottomRightCorner<6, 6>().setIdentity();
  const Eigen::MatrixXd whitened = information_.llt().matrixL().solve(kept.transpose());
  belief.covariance = Turned(whitened.transpose() * whitened, belief.pose.rotation.transpose());

  Eigen::Array2d squares = Eigen::Array2d::Zero();
  for (int knot = 0; knot < last_knot; ++knot) {
    squares += SquaresOf(Blocks() * BendAt(knot).transpose()) / 3;
  }
  const double gain = std::min(seconds / kRoughnessSeconds, 0.5);
  belief.ride.roughness =
      (last_.ride.roughness + gain * (squares / seconds - last_.ride.roughness)).min(kMaxRoughness);
  return belief;
}

}  // namespace stillmap::lidar
