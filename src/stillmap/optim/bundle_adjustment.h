#pragma once

#include <cstdint>
#include <vector>

#include "stillmap/optim/calibration_warp.h"
#include "stillmap/optim/inertial_terms.h"
#include "stillmap/optim/link.h"
#include "stillmap/optim/observation.h"
#include "stillmap/optim/readout.h"

namespace stillmap {

struct BundleProblem {
  struct Camera {
    Shot shot;
    Vector6d velocity = Vector6d::Zero();  // Ties the sweep to the readout time.
    bool holds_pose = false;               // Only its sweep may change.
    bool has_warp = false;  // The change of the calibration warp applies to its sightings.
  };

  struct Sighting {
    int camera = 0;
    int point = 0;
    double weight = 1;
    Observation observation;
  };

  std::vector<Camera> cameras;  // Those after the first `free_cameras` do not change.
  int free_cameras = 0;
  std::vector<Eigen::Vector3d> points;
  std::vector<Sighting> sightings;  // Those of one point stand together.
  std::vector<Link> links;          // Between cameras that depth or prediction joined.
  Readout readout;                  // The prior going in, and the posterior coming out.
  InertialTerms inertial;
  // The warp that the sightings have already, how far from none it may be, and what to add to it.
  CalibrationWarp warp;
  CalibrationWarp::Terms warp_sigmas = CalibrationWarp::Terms::Ones();
  CalibrationWarp warp_change;

  bool IsWarped(const Sighting& sighting) const {
    return cameras[sighting.camera].has_warp && warp.AppliesTo(sighting.observation);
  }
  // With the change of the warp. Nothing for a point behind its camera.
  std::optional<Eigen::Vector3d> ResidualOf(const Sighting& sighting) const;
};

// The robust cost of the sightings.
double SightingCost(const BundleProblem& problem);

// Levenberg-Marquardt on the free cameras, all points, the readout time, the calibration warp and
// the inertial states.
void AdjustBundle(BundleProblem& problem, int max_steps);

}  // namespace stillmap
