#include <ceres/autodiff_cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/rotation.h>
#include <ceres/solver.h>

#include <array>
#include <vector>

#include "stillmap/optim/robust_loss.h"
#include "support/bundles.h"

namespace stillmap::test {
namespace {

// The ray's two residuals, or the depth's one, since each has its own loss.
template <bool kRay>
struct SightingError {
  Observation seen;
  Eigen::Vector3d sweep_translation;

  template <typename T>
  bool operator()(const T* pose, const T* turn, const T* point, T* residual) const {
    std::array<T, 3> p;
    ceres::AngleAxisRotatePoint(pose + 3, point, p.data());
    for (int i = 0; i < 3; ++i) p[i] += pose[i];
    std::array<T, 3> swept;
    ceres::CrossProduct(turn, p.data(), swept.data());
    for (int i = 0; i < 3; ++i) p[i] += seen.row_phase * (swept[i] + sweep_translation[i]);
    if constexpr (kRay) {
      for (int i = 0; i < 2; ++i) {
        residual[i] = seen.ray_whitening(i, 0) * (p[0] / p[2] - seen.value[0]) +
                      seen.ray_whitening(i, 1) * (p[1] / p[2] - seen.value[1]);
      }
    } else {
      residual[0] = seen.depth_whitening * (1.0 / p[2] - seen.value[2]);
    }
    return true;
  }
};

struct SweepError {
  Eigen::Vector3d rate;
  double sigma;

  template <typename T>
  bool operator()(const T* turn, const T* readout, T* residual) const {
    for (int i = 0; i < 3; ++i) residual[i] = (turn[i] - readout[0] * rate[i]) / sigma;
    return true;
  }
};

struct ReadoutError {
  Readout prior;

  template <typename T>
  bool operator()(const T* readout, T* residual) const {
    residual[0] = (readout[0] - prior.seconds) / prior.sigma_seconds;
    return true;
  }
};

// For a diagonal information.
struct LinkError {
  Vector6d a_from_b;
  Vector6d whitening;

  template <typename T>
  bool operator()(const T* a, const T* b, T* residual) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const auto turn_of = [](const T* pose) {
      std::array<T, 4> q;
      ceres::AngleAxisToQuaternion(pose + 3, q.data());
      return Eigen::Quaternion<T>(q[0], q[1], q[2], q[3]);
    };
    const Eigen::Matrix<T, 6, 1> measured = a_from_b.cast<T>();
    const Eigen::Quaternion<T> b_from_a = turn_of(b) * turn_of(a).conjugate();
    const Eigen::Quaternion<T> turn = b_from_a * turn_of(measured.data());
    const Vector move = b_from_a * Vector(Vector(measured.data()) - Vector(a)) + Vector(b);
    const std::array<T, 4> q = {turn.w(), turn.x(), turn.y(), turn.z()};
    ceres::QuaternionToAngleAxis(q.data(), residual + 3);
    for (int i = 0; i < 6; ++i) residual[i] = whitening[i] * (i < 3 ? move[i] : residual[i]);
    return true;
  }
};

template <int... kSizes, typename Error>
ceres::CostFunction* AutoDiff(const Error& error) {
  return new ceres::AutoDiffCostFunction<Error, kSizes...>(new Error(error));
}

ceres::LossFunction* Loss(double weight) {
  return new ceres::ScaledLoss(new ceres::CauchyLoss(kLossWidth), weight, ceres::TAKE_OWNERSHIP);
}

}  // namespace

void RelaxWithCeres(PoseGraph& graph, int max_steps) {
  ceres::Problem solver;
  std::vector<Vector6d> poses(graph.nodes.size());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    poses[i] = graph.nodes[i].sensor_from_world.ToStep();
  }
  for (const PoseGraph::Edge& edge : graph.edges) {
    const Link& link = edge.link;
    const LinkError error{link.b_from_a.Inverse().ToStep(),
                          link.information.diagonal().cwiseSqrt()};
    solver.AddResidualBlock(AutoDiff<6, 6, 6>(error), nullptr, poses[link.a].data(),
                            poses[link.b].data());
  }
  for (std::size_t i = 0; i < poses.size(); ++i) {
    if (!graph.nodes[i].is_free) solver.SetParameterBlockConstant(poses[i].data());
  }
  ceres::Solver::Options options;
  options.max_num_iterations = max_steps;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &solver, &summary);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    graph.nodes[i].sensor_from_world = Pose::FromStep(poses[i]);
  }
}

void AdjustBundleWithCeres(BundleProblem& problem, int max_steps) {
  ceres::Problem solver;
  std::vector<Vector6d> poses;
  poses.reserve(problem.cameras.size());
  const Readout prior = problem.readout;
  double* readout = &problem.readout.seconds;
  solver.AddResidualBlock(AutoDiff<1, 1>(ReadoutError{prior}), nullptr, readout);
  for (auto& [shot, velocity, holds_pose, has_warp] : problem.cameras) {
    double* pose = poses.emplace_back(shot.camera_from_world.ToStep()).data();
    solver.AddParameterBlock(pose, 6);
    if (holds_pose) solver.SetParameterBlockConstant(pose);
    solver.AddResidualBlock(
        AutoDiff<3, 3, 1>(SweepError{velocity.tail<3>(), prior.SweepSigma(velocity)}), nullptr,
        &shot.sweep[3], readout);
  }
  for (const auto& [camera, point, weight, seen] : problem.sightings) {
    Vector6d& sweep = problem.cameras[camera].shot.sweep;
    const std::vector blocks = {poses[camera].data(), &sweep[3], problem.points[point].data()};
    solver.AddResidualBlock(AutoDiff<2, 6, 3, 3>(SightingError<true>{seen, sweep.head<3>()}),
                            Loss(weight), blocks);
    solver.AddResidualBlock(AutoDiff<1, 6, 3, 3>(SightingError<false>{seen, sweep.head<3>()}),
                            Loss(weight), blocks);
  }

  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_SCHUR;
  options.max_num_iterations = max_steps;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &solver, &summary);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    problem.cameras[i].shot.camera_from_world = Pose::FromStep(poses[i]);
  }
}

}  // namespace stillmap::test
