#pragma once

#include <optional>
#include <vector>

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
  explicit DepthAligner(const Grid& grid);

  // Reaches about ten centimetres. Nothing if too little of the surfaces fits, or if their depth is
  // only inferred.
  std::optional<DepthAlignment> Align(const StillLayer& reference, const Image<Surface>& current,
                                      const Pose& guess);

 private:
  struct Facet {
    Eigen::Vector3d point;
    Eigen::Vector3d normal;
  };

  struct Equations {
    Matrix6d hessian = Matrix6d::Zero();
    Vector6d gradient = Vector6d::Zero();
    double weight = 0;
    double squares = 0;  // Weighted, of the gaps.
    int overlapping = 0;
    int fitting = 0;
  };

  void FindFacets(const StillLayer& reference);
  Equations Linearise(const Image<Surface>& current, const Pose& pose, double slack_metres) const;

  const Grid& grid_;
  std::vector<Facet> facets_;
  double lever_metres_ = 1;  // The facets' mean depth, which makes turns comparable with moves.
};

}  // namespace stillmap
