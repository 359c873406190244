#include "stillmap/imaging/pyramid_patch.h"

#include <Eigen/LU>

namespace stillmap {
namespace {

constexpr double kMinCorrelation = 0.8;
constexpr double kTinyInformation = 1e-6;

PatchMatch Fuse(const PatchMatch& coarse, const PatchMatch& fine) {
  const Eigen::Matrix2d sum = coarse.information + fine.information;
  const Eigen::Matrix2d covariance =
      (sum + kTinyInformation * Eigen::Matrix2d::Identity()).inverse();
  return {fine.centre + covariance * coarse.information * (coarse.centre - fine.centre), sum,
          fine.correlation};
}

}  // namespace

std::optional<PatchMatch> AlignThroughPyramid(const Pyramid& image, const Eigen::Vector2d& pixel,
                                              const Eigen::Matrix2d& warp, const Pyramid& other,
                                              Eigen::Vector2d start, const LevelRange& levels) {
  std::optional<PatchMatch> fused;
  for (int level = levels.coarsest; level >= levels.finest; --level) {
    Patch patch;
    if (!SamplePatch(image[level], ToLevel(pixel, level), warp, patch)) continue;
    const std::optional<PatchMatch> match = AlignPatch(patch, other[level], ToLevel(start, level));
    if (!match || match->correlation < kMinCorrelation) continue;
    start = FromLevel(match->centre, level);
    if (level > levels.coarsest_fit) continue;
    const double scale = LevelScale(level);
    const PatchMatch found{start, match->information / (scale * scale), match->correlation};
    fused = fused ? Fuse(*fused, found) : found;
  }
  return fused;
}

}  // namespace stillmap
