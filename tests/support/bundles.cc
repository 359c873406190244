#include "support/bundles.h"

#include <numbers>

#include "support/random.h"

namespace stillmap::test {

Observation ExactObservation(const Shot& shot, const Eigen::Vector3d& point_in_world) {
  const Eigen::Vector3d middle = shot.camera_from_world * point_in_world;
  const double row_phase = middle.y() / middle.z();
  const Eigen::Vector3d point = shot.AtRow(middle, row_phase);
  return {Eigen::Vector3d(point.x(), point.y(), 1) / point.z(), 1000 * Eigen::Matrix2d::Identity(),
          200, row_phase};
}

BundleProblem MakeBundle(const BundleSpec& spec) {
  Random random;
  BundleProblem problem;
  problem.free_cameras = spec.cameras;
  problem.readout.seconds = spec.readout_seconds;
  for (int i = 0; i < spec.cameras; ++i) {
    const Vector6d velocity = random.Step(0, 1.5);
    problem.cameras.push_back(
        {{random.NextPose(0.3, 0.1), spec.readout_seconds * velocity}, velocity, i == 0});
  }
  for (int point = 0; point < spec.points; ++point) {
    problem.points.push_back(random.VisiblePoint(1.5, 4));
    for (int camera = 0; camera < spec.cameras; ++camera) {
      if ((point + camera) % 3 == 0) continue;
      Observation seen = ExactObservation(problem.cameras[camera].shot, problem.points.back());
      const double sigmas = random.Uniform(0, 1) < spec.outlier_share ? 30 : spec.noise_sigmas;
      seen.value += Eigen::Vector3d{random.Normal(sigmas / 1000), random.Normal(sigmas / 1000),
                                    random.Normal(spec.noise_sigmas / 200)};
      problem.sightings.push_back({camera, point, random.Uniform(0.5, 1), seen});
    }
  }
  return problem;
}

PoseGraph MakeRing(int count) {
  Random random;
  Vector6d stride;
  stride << 0.3, 0, 0, 0, 2 * std::numbers::pi / count, 0;
  const Pose step = Pose::FromStep(stride);
  PoseGraph graph;
  Pose pose;
  for (int i = 0; i < count; ++i) {
    graph.nodes.push_back({pose, i > 0});
    const Matrix6d information = (1e4 * (Vector6d::Ones() + random.Step(0.9, 0.9))).asDiagonal();
    graph.edges.push_back(
        {{i, (i + 1) % count, step.Stepped(random.Step(0.01, 0.01)), information}});
    pose = graph.edges.back().link.b_from_a * pose;
    graph.edges.push_back(
        {{i, (i + 2) % count, (step * step).Stepped(random.Step(0.01, 0.01)), information}});
  }
  return graph;
}

BundleProblem Disturbed(BundleProblem problem) {
  Random random(2);
  problem.readout = {};
  for (BundleProblem::Camera& camera : problem.cameras) {
    camera.shot.sweep.setZero();
    if (!camera.holds_pose) {
      camera.shot.camera_from_world =
          camera.shot.camera_from_world.Stepped(random.Step(0.005, 0.002));
    }
  }
  for (Eigen::Vector3d& point : problem.points) point += random.Vector(0.01);
  return problem;
}

}  // namespace stillmap::test
