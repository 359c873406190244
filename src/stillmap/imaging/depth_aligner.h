#pragma once

#include <optional>
#include <vector>

#include "stillmap/imaging/contours.h"
#include "stillmap/imaging/still_layer.h"
#include "stillmap/imaging/view.h"

namespace stillmap {

struct DepthAlignment {
  Pose current_from_reference;
  // Of a step. It is zero in the directions that the surfaces leave open, as along a flat wall, and
  // there the pose stays as it was guessed.
  Matrix6d information;
};

// Finds the camera's pose from depth alone, by fitting a view to the planes of a keyframe.
class DepthAligner {
 public:
  // About ten centimetres; or half a metre, and then contours count too, and nearly all of the
  // surfaces must fit.
  enum class Reach : std::uint8_t { kNear, kFar };

  explicit DepthAligner(const Grid& grid);

  // Nothing if too little of the surfaces fits, or if their depth is
  // only inferred.
  std::optional<DepthAlignment> Align(const StillLayer& reference, const Image<Surface>& current,
                                      const Pose& guess, Reach reach = Reach::kNear);

 private:
  struct Equations {
    Matrix6d hessian = Matrix6d::Zero();
    Vector6d gradient = Vector6d::Zero();
    double weight = 0;
    double squares = 0;  // Weighted, of the gaps.
    int overlapping = 0;
    int fitting = 0;

    void Add(const Vector6d& jacobian, double gap, double sigma);
  };

  void FindFacets(const StillLayer& reference);
  void PrepareToReachFar(const StillLayer& reference, const Image<Surface>& current);
  Vector6d JacobianOf(const Eigen::Vector3d& seen, const Eigen::Vector3d& normal) const;
  void AddContours(const Pose& pose, double slack_metres, Equations& equations) const;
  Equations Linearise(const Image<Surface>& current, const Pose& pose, double slack_metres) const;

  const Grid& grid_;
  std::vector<Facet> facets_;
  // Turns are about the pivot, and the lever makes them comparable with moves.
  Eigen::Vector3d pivot_ = Eigen::Vector3d::Zero();
  double lever_metres_ = 1;
  std::vector<Facet> contours_;
  std::vector<Facet> current_contours_;
};

}  // namespace stillmap
