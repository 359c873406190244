#include "stillmap/visual/tracking/inlier_support.h"

#include <Eigen/LU>
#include <cmath>

namespace stillmap {
namespace {

constexpr double kMaxFirmSigmaPixels = 3;

bool IsFirm(const Observation& observation, const Grid& grid) {
  const Eigen::Matrix2d& whitening = observation.ray_whitening;
  const double ray_sigma = whitening.norm() / std::abs(whitening.determinant());
  return ray_sigma * grid.camera().intrinsics().fx <
         kMaxFirmSigmaPixels * LevelScale(grid.finest_level());
}

}  // namespace

InlierSupport MeasureSupport(const Matches& matches, const Grid& grid) {
  int firm_inliers = 0;
  double inlier_weight = 0;
  double total_weight = 0;
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const Correspondence& correspondence = matches.correspondences[i];
    if (!IsFirm(matches.found[i].observation, grid)) continue;
    total_weight += correspondence.ransac_weight;
    if (!matches.found[i].inlier) continue;
    inlier_weight += correspondence.ransac_weight;
    ++firm_inliers;
  }
  if (inlier_weight == 0) return {};
  const auto sought = static_cast<double>(matches.found.size() + matches.missed.size());
  return {firm_inliers, firm_inliers / sought, inlier_weight / total_weight};
}

}  // namespace stillmap
