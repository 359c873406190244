#pragma once

#include "stillmap/optim/bundle_adjustment.h"
#include "stillmap/optim/pose_graph.h"

namespace stillmap::test {

// As a 500-pixel lens would, with a sigma of half a pixel and 0.005 per metre, but without noise.
Observation ExactObservation(const Shot& shot, const Eigen::Vector3d& point_in_world);

struct BundleSpec {
  int cameras = 6;
  int points = 150;
  double readout_seconds = 0;
  double noise_sigmas = 0;
  double outlier_share = 0;
};

// A problem at its true values. Its first camera holds its pose.
BundleProblem MakeBundle(const BundleSpec& spec);
// Moves all free poses and points by about a centimetre, and forgets the rolling shutter.
BundleProblem Disturbed(BundleProblem problem);

// Poses that drift round a circle, with noisy links to the next two, the last ones closing it.
PoseGraph MakeRing(int count);

// The same costs minimised by Ceres with automatic derivatives, as an independent reference.
void AdjustBundleWithCeres(BundleProblem& problem, int max_steps);
void RelaxWithCeres(PoseGraph& graph, int max_steps);

}  // namespace stillmap::test
