#include "stillmap/objects/surface_patch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

namespace stillmap {
namespace {

// What calibration, timing and a mask's outline leave open.
constexpr float kBearingErrorRadians = 0.01F;
constexpr float kPoseErrorMetres = 0.03F;
constexpr float kRangeSigmas = 2;

}  // namespace

Eigen::AlignedBox3f SurfacePatch::Bounds() const {
  Eigen::AlignedBox3f bounds;
  for (const Eigen::Vector3f& point : points) bounds.extend(point);
  return bounds;
}

SurfacePatch SurfacePatch::Moved(const Eigen::Affine3f& transform) const {
  SurfacePatch moved{points, spacing, range_sigma, transform * viewpoint};
  for (Eigen::Vector3f& point : moved.points) point = transform * point;
  return moved;
}

Eigen::Affine3f AffineOf(const Pose& pose) {
  Eigen::Affine3f transform = Eigen::Affine3f::Identity();
  transform.linear() = pose.rotation.cast<float>();
  transform.translation() = pose.translation.cast<float>();
  return transform;
}

std::vector<Eigen::Vector3f> Thinned(const std::vector<Eigen::Vector3f>& points, float side) {
  std::map<std::array<long, 3>, std::pair<Eigen::Vector3f, float>> cubes;
  for (const Eigen::Vector3f& point : points) {
    const Eigen::Vector3f place = point / side;
    auto& [sum, count] =
        cubes
            .try_emplace({std::lrint(place.x()), std::lrint(place.y()), std::lrint(place.z())},
                         Eigen::Vector3f::Zero(), 0.0F)
            .first->second;
    sum += point;
    ++count;
  }
  std::vector<Eigen::Vector3f> means;
  means.reserve(cubes.size());
  for (const auto& [place, cube] : cubes) means.emplace_back(cube.first / cube.second);
  return means;
}

float GapBetween(const SurfacePatch& first, const SurfacePatch& second) {
  float least = std::numeric_limits<float>::max();
  for (const Eigen::Vector3f& a : first.points) {
    for (const Eigen::Vector3f& b : second.points) least = std::min(least, (a - b).squaredNorm());
  }
  return std::sqrt(least);
}

// The tolerance is an ellipsoid along the line of sight of the less certain one.
Overlap OverlapOf(const SurfacePatch& first, const SurfacePatch& second) {
  const SurfacePatch& vaguer = first.range_sigma > second.range_sigma ? first : second;
  const Eigen::Vector3f sight = vaguer.Bounds().center() - vaguer.viewpoint;
  const float across = kPoseErrorMetres + kBearingErrorRadians * sight.norm() +
                       0.35F * (first.spacing + second.spacing);
  const float along = across + kRangeSigmas * std::hypot(first.range_sigma, second.range_sigma);
  if (first.Bounds().exteriorDistance(second.Bounds()) > along) return {};

  const Eigen::Vector3f direction = sight.normalized();
  const Eigen::Affine3f squeeze(Eigen::Matrix3f(
      Eigen::Matrix3f::Identity() + (across / along - 1) * direction * direction.transpose()));
  const SurfacePatch others = second.Moved(squeeze);
  std::vector<bool> is_met(others.points.size());
  float meeting = 0;
  for (const Eigen::Vector3f& point : first.Moved(squeeze).points) {
    bool meets = false;
    for (std::size_t i = 0; i < others.points.size(); ++i) {
      if ((others.points[i] - point).squaredNorm() < across * across) is_met[i] = meets = true;
    }
    meeting += meets ? 1 : 0;
  }
  return {meeting / static_cast<float>(first.points.size()),
          static_cast<float>(std::ranges::count(is_met, true)) / static_cast<float>(is_met.size())};
}

}  // namespace stillmap
