#include "stillmap/dense/floor_evidence.h"

#include <Eigen/Geometry>
#include <random>
#include <set>

#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

using Points = std::vector<Eigen::Vector3f>;

constexpr std::size_t kSampledPoints = 3000;
constexpr int kMaxPlanes = 8;
constexpr int kPlaneTrials = 1000;
constexpr double kMinPlaneShare = 0.03;
// More than this behind a plane, and it does not bound the scene.
constexpr double kMaxShareBehind = 0.1;
constexpr float kMaxRivalCosine = 0.7F;
constexpr double kMinRivalSize = 0.3;  // Against the floor's.
constexpr double kMaxSizeOverSky = 4;
constexpr double kClearFootprintRatio = 1.25;
constexpr double kMinClutterShare = 0.05;
constexpr double kUsualHeightMetres = 1.5;
constexpr double kSteadyMetres = 0.1;
// The sensor is more often upright than not, so a rival needs this lead.
constexpr double kClearLead = 0.8;
constexpr double kLeadOverCeiling = 0.25;

double ShareBetween(const Ground& plane, const Points& points, float low, float high) {
  const auto is_between = [&](const Eigen::Vector3f& point) {
    return plane.HeightOf(point) > low && plane.HeightOf(point) < high;
  };
  return static_cast<double>(std::ranges::count_if(points, is_between)) / points.size();
}

// By RANSAC. It faces the viewpoint.
Ground LargestPlane(const Points& points, const Eigen::Vector3f& viewpoint, float tolerance) {
  std::minstd_rand random;
  const auto draw = [&] { return points[random() % points.size()]; };
  Ground best;
  double most = 0;
  for (int trial = 0; trial < kPlaneTrials; ++trial) {
    const std::array corners = {draw(), draw(), draw()};
    Eigen::Vector3f normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
    if (normal.isZero()) continue;
    if (normal.dot(viewpoint - corners[0]) < 0) normal = -normal;
    const Ground plane{normal, -normal.dot(corners[0])};
    if (const double share = ShareBetween(plane, points, -tolerance, tolerance); share > most) {
      most = share;
      best = plane;
    }
  }
  return best;
}

// The area, in cells, of what stands on the plane: what is there up to the height of a table.
double FootprintOn(const Ground& plane, std::span<const Eigen::Vector3f> points) {
  constexpr float kCellMetres = 0.2F;
  constexpr float kLowestMetres = 0.3F;
  constexpr float kHighestMetres = 1;
  const Eigen::Matrix3f level = plane.LevelFromOwn().rotation.cast<float>();
  std::set<std::pair<long, long>> cells;
  for (const Eigen::Vector3f& point : points) {
    if (plane.HeightOf(point) < kLowestMetres || plane.HeightOf(point) > kHighestMetres) continue;
    const Eigen::Vector3f place = level * point / kCellMetres;
    cells.emplace(std::lrint(place.x()), std::lrint(place.y()));
  }
  return static_cast<double>(cells.size());
}

class Scene {
 public:
  Scene(Points points, std::span<const Eigen::Vector3f> viewpoints, float tolerance)
      : points_(std::move(points)), viewpoints_(viewpoints), tolerance_(tolerance) {}

  // The large planes that bound it, besides the floor. All else is clutter.
  std::vector<Ground> FindBounds(const Ground& floor) {
    Points rest = clutter_ = points_;
    std::vector<Ground> bounds;
    Ground plane = floor;
    for (int i = 0; i < kMaxPlanes; ++i) {
      const auto is_on = [&](const Eigen::Vector3f& point) {
        return std::abs(plane.HeightOf(point)) < 1.5F * tolerance_;
      };
      const auto count = static_cast<double>(std::erase_if(rest, is_on));
      if (i > 0 && count < kMinPlaneShare * points_.size()) break;
      if (i == 0 || ShareBetween(plane, points_, -INFINITY, -3 * tolerance_) < kMaxShareBehind) {
        std::erase_if(clutter_,
                      [&](const auto& point) { return plane.HeightOf(point) < 2 * tolerance_; });
        if (i > 0) bounds.push_back(plane);
      }
      if (rest.empty()) break;
      plane = LargestPlane(rest, viewpoints_[viewpoints_.size() / 2], tolerance_);
    }
    return bounds;
  }

  double ShareOn(const Ground& plane) const {
    return ShareBetween(plane, points_, -1.5F * tolerance_, 1.5F * tolerance_);
  }

  // How unlike a floor a plane is, as a logarithm of odds. The sensor stays at one modest
  // height above a floor, and furniture keeps near it. Size says little, as beams favour walls.
  double UnlikenessOf(const Ground& plane) const {
    Eigen::ArrayXd heights(viewpoints_.size());
    for (int i = 0; i < heights.size(); ++i) heights[i] = plane.HeightOf(viewpoints_[i]);
    const double spread = std::sqrt((heights - heights.mean()).square().mean());
    double cost =
        std::log(std::max(heights.mean(), kUsualHeightMetres)) + std::log1p(spread / kSteadyMetres);
    if (clutter_.size() >= kMinClutterShare * points_.size()) {
      std::vector<float> distances(clutter_.size());
      std::ranges::transform(clutter_, distances.begin(),
                             std::bind_front(&Ground::HeightOf, plane));
      cost += std::log(std::max(Quantile(std::move(distances), 0.9), 1.0F));
    }
    return cost;
  }

 private:
  Points points_;
  Points clutter_;
  std::span<const Eigen::Vector3f> viewpoints_;
  float tolerance_;
};

}  // namespace

bool HasNoBetterFloor(const Ground& floor, std::span<const Eigen::Vector3f> points,
                      std::span<const Eigen::Vector3f> viewpoints, float spacing_metres) {
  if (points.empty()) return false;
  Points sample;
  for (std::size_t i = 0; i < points.size(); i += points.size() / kSampledPoints + 1) {
    sample.push_back(points[i]);
  }
  Scene scene(std::move(sample), viewpoints, spacing_metres);
  const std::vector<Ground> bounds = scene.FindBounds(floor);
  const double own = scene.UnlikenessOf(floor);
  return std::ranges::none_of(bounds, [&](const Ground& rival) {
    const float cosine = rival.up.dot(floor.up);
    const double size = scene.ShareOn(rival) / scene.ShareOn(floor);
    if (cosine > kMaxRivalCosine || size < kMinRivalSize) return false;
    const double lead = own - scene.UnlikenessOf(rival);
    if (lead > kClearLead) return true;
    // A ceiling is as steady as a floor, but nothing stands on it. The sky is hardly there at all.
    return cosine < -kMaxRivalCosine && lead > kLeadOverCeiling &&
           (size > kMaxSizeOverSky ||
            FootprintOn(rival, points) > kClearFootprintRatio * FootprintOn(floor, points));
  });
}

}  // namespace stillmap
