#include "stillmap/imaging/depth_aligner.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

namespace stillmap {
namespace {

constexpr int kFacetRadius = 2;
constexpr int kFacetSpacing = 2;
// How far a surface may be from its facet on each step, beyond the noise.
constexpr std::array kSlackMetres = {0.16, 0.16, 0.16, 0.12,  0.08,  0.08,
                                     0.04, 0.02, 0.01, 0.004, 0.002, 0.002};
constexpr std::size_t kStepsFromFar = 5;
constexpr double kMinFittingShareFromFar = 0.85;
constexpr int kMinFitting = 80;
constexpr double kMinFittingShare = 0.6;
// Noise in the normals alone gives a flat wall about a quarter of this along itself.
constexpr double kMinDirectionShare = 0.005;
// Facets overlap, and share the sensor's warp.
constexpr double kIndependentFacets = 60;
constexpr double kMinFacetSigmaMetres = 0.0015;

// On a plane, inverse depth is linear in the ray. Returns its coefficients, if the cells are flat.
std::optional<Eigen::Vector3d> FitPlane(const Grid& grid, const StillLayer& layer, int x, int y) {
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  Eigen::Vector3d products = Eigen::Vector3d::Zero();
  double squares = 0;
  for (int v = y - kFacetRadius; v <= y + kFacetRadius; ++v) {
    for (int u = x - kFacetRadius; u <= x + kFacetRadius; ++u) {
      if (!layer(u, v).IsKnown()) return std::nullopt;
      const Eigen::Vector3d ray = grid.PointOf(v * grid.width() + u, 1);
      const double inverse_depth = 1.0 / layer(u, v).depth;
      moments += ray.lazyProduct(ray.transpose());
      products += inverse_depth * ray;
      squares += inverse_depth * inverse_depth;
    }
  }
  Eigen::Vector3d plane = moments.inverse() * products;
  const double variance = (squares - plane.dot(products)) / moments(2, 2);
  if (!(variance < 2 * std::pow(grid.noise().per_metre, 2))) return std::nullopt;
  return plane;
}

}  // namespace

DepthAligner::DepthAligner(const Grid& grid) : grid_(grid) { facets_.reserve(grid.size()); }

std::optional<DepthAlignment> DepthAligner::Align(const StillLayer& reference,
                                                  const Image<Surface>& current, const Pose& guess,
                                                  Reach reach) {
  if (!grid_.noise().IsMeasured()) return std::nullopt;
  FindFacets(reference);
  if (reach == Reach::kFar) PrepareToReachFar(reference, current);
  // Between steps of the camera and those about the pivot.
  Matrix6d from_camera = Matrix6d::Identity();
  from_camera.rightCols<3>() << -CrossMatrix(pivot_), lever_metres_ * Eigen::Matrix3d::Identity();
  Matrix6d to_camera = Matrix6d::Identity();
  to_camera.rightCols<3>() << CrossMatrix(pivot_) / lever_metres_,
      Eigen::Matrix3d::Identity() / lever_metres_;
  DepthAlignment result{guess, Matrix6d::Zero()};
  Equations equations;
  for (const double slack :
       std::span(kSlackMetres).subspan(reach == Reach::kFar ? 0 : kStepsFromFar)) {
    equations = Linearise(current, result.current_from_reference, slack);
    if (equations.fitting < kMinFitting) return std::nullopt;
    AddContours(result.current_from_reference, slack, equations);
    const Eigen::SelfAdjointEigenSolver<Matrix6d> directions(equations.hessian / equations.weight);
    const double sigma =
        kMinFacetSigmaMetres + 1.5 * std::sqrt(equations.squares / equations.weight);
    Vector6d step = Vector6d::Zero();
    result.information.setZero();
    for (int i = 0; i < 6; ++i) {
      const double share = directions.eigenvalues()[i];
      if (share < kMinDirectionShare) continue;
      const Vector6d direction = directions.eigenvectors().col(i);
      step -= direction * direction.dot(equations.gradient) / (share * equations.weight);
      const Vector6d scaled = from_camera.transpose() * direction / sigma;
      result.information += kIndependentFacets * share * scaled.lazyProduct(scaled.transpose());
    }
    result.current_from_reference = result.current_from_reference.Stepped(to_camera * step);
  }
  const double least = reach == Reach::kFar ? kMinFittingShareFromFar *
                                                  std::max(equations.overlapping,
                                                           static_cast<int>(facets_.size() / 2))
                                            : kMinFittingShare * equations.overlapping;
  if (equations.fitting < least) return std::nullopt;
  return result;
}

void DepthAligner::FindFacets(const StillLayer& reference) {
  facets_.clear();
  contours_.clear();
  pivot_.setZero();
  double depths = 0;
  for (int y = kFacetRadius; y < grid_.height() - kFacetRadius; y += kFacetSpacing) {
    for (int x = kFacetRadius; x < grid_.width() - kFacetRadius; x += kFacetSpacing) {
      const std::optional<Eigen::Vector3d> plane = FitPlane(grid_, reference, x, y);
      if (!plane) continue;
      const Eigen::Vector3d ray = grid_.PointOf(y * grid_.width() + x, 1);
      facets_.push_back({ray / plane->dot(ray), plane->normalized()});
      depths += facets_.back().point.z();
    }
  }
  if (!facets_.empty()) lever_metres_ = depths / static_cast<double>(facets_.size());
}

// A plain thing that the camera goes round shows the angle only by its own small faces. About the
// camera, that step would look degenerate.
void DepthAligner::PrepareToReachFar(const StillLayer& reference, const Image<Surface>& current) {
  constexpr double kLeverShare = 0.7;  // Of the radius: two of its three axes lie across a turn.
  Image<float> depths(grid_.width(), grid_.height());
  for (int i = 0; i < grid_.size(); ++i) {
    depths[i] = reference[i].IsKnown() ? reference[i].depth : 0;
  }
  contours_ = FindContours(grid_, depths);
  // The nearer points count for more, as they are the more exact.
  double weights = 0;
  int count = 0;
  for (int i = 0; i < grid_.size(); ++i) {
    depths[i] = current[i].depth;
    if (depths[i] == 0) continue;
    const Eigen::Vector3d point = grid_.PointOf(i, depths[i]);
    const double weight = 1 / point.squaredNorm();
    pivot_ += weight * point;
    weights += weight;
    ++count;
  }
  current_contours_ = FindContours(grid_, depths);
  if (count < kMinFitting) return;
  pivot_ /= weights;
  lever_metres_ = kLeverShare * std::sqrt(count / weights - pivot_.squaredNorm());
}

Vector6d DepthAligner::JacobianOf(const Eigen::Vector3d& seen,
                                  const Eigen::Vector3d& normal) const {
  Vector6d jacobian;
  jacobian << normal, (seen - pivot_).cross(normal) / lever_metres_;
  return jacobian;
}

void DepthAligner::Equations::Add(const Vector6d& jacobian, double gap, double sigma) {
  const double own_weight = 1 / (sigma * (1 + (gap / sigma) * (gap / sigma)));
  hessian += (own_weight * jacobian).lazyProduct(jacobian.transpose());
  gradient += own_weight * gap * jacobian;
  weight += own_weight;
  squares += own_weight * gap * gap;
}

void DepthAligner::AddContours(const Pose& pose, double slack_metres, Equations& equations) const {
  constexpr double kMinCosine = 0.7;
  constexpr double kSigmaCells = 0.25;
  constexpr double kReachSigmas = 5;
  for (const Facet& contour : contours_) {
    const Eigen::Vector3d point = pose * contour.point;
    const Eigen::Vector3d normal = pose.rotation * contour.normal;
    const double sigma = slack_metres + kSigmaCells * grid_.CellRadians() * point.z();
    double least = std::pow(kReachSigmas * sigma, 2);
    const Facet* nearest = nullptr;
    for (const Facet& other : current_contours_) {
      const double square = (other.point - point).squaredNorm();
      if (square >= least || other.normal.dot(normal) < kMinCosine) continue;
      least = square;
      nearest = &other;
    }
    if (nearest == nullptr) continue;
    equations.Add(JacobianOf(nearest->point, nearest->normal),
                  nearest->normal.dot(point - nearest->point), sigma);
  }
}

DepthAligner::Equations DepthAligner::Linearise(const Image<Surface>& current, const Pose& pose,
                                                double slack_metres) const {
  Equations equations;
  for (const Facet& facet : facets_) {
    const Eigen::Vector3d point = pose * facet.point;
    const std::optional<Eigen::Vector2d> pixel = grid_.camera().Project(point);
    if (!pixel || !grid_.camera().Contains(*pixel)) continue;
    const int cell = grid_.CellOf(*pixel);
    const double depth = current[cell].depth;
    if (depth == 0) continue;
    const Eigen::Vector3d seen = grid_.PointOf(cell, depth);
    const Eigen::Vector3d normal = pose.rotation * facet.normal;
    const double gap = normal.dot(point - seen);
    const double sigma =
        slack_metres + grid_.noise().per_metre * depth * std::abs(normal.dot(seen));
    const double sigmas = gap / sigma;
    // Something may have stepped in front, which says nothing against the pose.
    if (sigmas > 3 && Hides(current[cell], static_cast<float>(point.z()), grid_.noise())) continue;
    ++equations.overlapping;
    if (std::abs(sigmas) > 3) continue;
    ++equations.fitting;
    equations.Add(JacobianOf(seen, normal), gap, sigma);
  }
  return equations;
}

}  // namespace stillmap
