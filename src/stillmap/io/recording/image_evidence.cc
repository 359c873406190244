#include "stillmap/io/recording/image_evidence.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "stillmap/core/epipolar.h"
#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/image_kernels.h"
#include "stillmap/imaging/pyramid_patch.h"

namespace stillmap {
namespace {

// In pixels of the finest level.
constexpr double kEpipolarNoisePixels = 0.5;
constexpr double kDisparityNoisePixels = 2;
constexpr double kBendNoisePixels = 0.15;
constexpr double kMaxEdgeRoughnessPixels = 0.3;
// Between the two neighbours of a pixel on an edge, in grey levels.
constexpr int kMinEdgeStep = 12;

Pyramid PyramidOf(const ColourImage& image, const Grid& grid) {
  Pyramid pyramid;
  BuildPyramid(image, grid.level() + 1, pyramid);
  return pyramid;
}

// The best match within a fifth of the image to either side.
std::optional<Eigen::Vector2d> MatchAlong(const Grid& grid, const Pyramid& left,
                                          const Pyramid& right, const Eigen::Vector2d& pixel,
                                          int axis) {
  constexpr double kMinCorrelation = 0.9;
  std::optional<PatchMatch> best;
  for (int cells = -12; cells <= 12; cells += 3) {
    const Eigen::Vector2d start =
        pixel + cells * LevelScale(grid.level()) * Eigen::Vector2d::Unit(axis);
    const std::optional<PatchMatch> match =
        AlignThroughPyramid(left, pixel, Eigen::Matrix2d::Identity(), right, start,
                            {grid.level(), grid.finest_level() + 1, grid.finest_level()});
    if (match && match->correlation > (best ? best->correlation : kMinCorrelation)) best = match;
  }
  return best ? std::optional(best->centre) : std::nullopt;
}

// Of the parabola that fits an edge best, as shares of the edge's length.
struct Bend {
  double sagitta;
  double roughness;
};

Bend BendOf(std::span<const Eigen::Vector2d> points) {
  const Eigen::Vector2d chord = points.back() - points.front();
  const auto row_of = [&](const Eigen::Vector2d& point) {
    const Eigen::Vector2d offset = (point - points.front()) / chord.squaredNorm();
    const double along = 2 * chord.dot(offset) - 1;
    return std::pair(Eigen::Vector3d(1, along, along * along),
                     chord.x() * offset.y() - chord.y() * offset.x());
  };
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d pull = Eigen::Vector3d::Zero();
  double squares = 0;
  for (const Eigen::Vector2d& point : points) {
    const auto [terms, across] = row_of(point);
    normal += terms * terms.transpose();
    pull += across * terms;
    squares += across * across;
  }
  const Eigen::Vector3d fit = normal.inverse() * pull;
  return {std::abs(fit[2]),
          std::sqrt(std::max(squares - fit.dot(pull), 0.0) / static_cast<double>(points.size()))};
}

// Follows the edges that run along one axis of an image, a pixel at a time.
class EdgeTracer {
 public:
  EdgeTracer(const GreyImage& image, int axis)
      : axis_(axis),
        steps_(axis == 0 ? image.width() : image.height(),
               axis == 0 ? image.height() : image.width()),
        is_taken_(steps_.width(), steps_.height()) {
    const auto at = [&](int u, int v) { return axis == 0 ? image(u, v) : image(v, u); };
    for (int v = 1; v + 1 < steps_.height(); ++v) {
      for (int u = 1; u + 1 < steps_.width(); ++u) {
        for (const int du : {-1, 0, 1}) steps_(u, v) += at(u + du, v + 1) - at(u + du, v - 1);
      }
    }
  }

  std::vector<std::vector<Eigen::Vector2d>> Trace(std::size_t min_points) {
    std::vector<std::vector<Eigen::Vector2d>> edges;
    for (int u = 0; u < steps_.width(); ++u) {
      for (int v = 0; v < steps_.height(); ++v) {
        std::vector<Eigen::Vector2d> edge = TraceFrom(u, v, steps_(u, v) > 0 ? 1 : -1);
        if (edge.size() >= min_points) edges.push_back(std::move(edge));
      }
    }
    return edges;
  }

 private:
  // Borders are often black, and straight whatever the lens.
  bool IsPeak(int u, int v, int sign) const {
    constexpr int kBorder = 4;
    if (u >= steps_.width() || v < kBorder || v + kBorder >= steps_.height()) return false;
    const int step = sign * steps_(u, v);
    return step > 3 * kMinEdgeStep && step > sign * steps_(u, v - 1) &&
           step >= sign * steps_(u, v + 1) && is_taken_(u, v) == 0;
  }

  std::vector<Eigen::Vector2d> TraceFrom(int u, int v, int sign) {
    std::vector<Eigen::Vector2d> edge;
    while (IsPeak(u, v, sign)) {
      is_taken_(u, v) = 1;
      const double before = steps_(u, v - 1);
      const double after = steps_(u, v + 1);
      const double across = v + (before - after) / (2 * (before + after - 2 * steps_(u, v)));
      edge.push_back(axis_ == 0 ? Eigen::Vector2d(u, across) : Eigen::Vector2d(across, u));
      ++u;
      if (!IsPeak(u, v, sign)) v += IsPeak(u, v + 1, sign) ? 1 : -1;
    }
    return edge;
  }

  int axis_;
  Image<int> steps_;
  GreyImage is_taken_;
};

// The steepest step in grey near a place, along its row.
int StepAround(const GreyImage& image, const Eigen::Vector2d& place) {
  const Eigen::Vector2i at = (place.array() + 0.5).floor().cast<int>();
  int steepest = 0;
  for (int x = at.x() - 1; x <= at.x() + 1; ++x) {
    if (!image.Contains(x - 1, at.y()) || !image.Contains(x + 1, at.y())) continue;
    steepest = std::max(steepest, std::abs(image(x + 1, at.y()) - image(x - 1, at.y())));
  }
  return steepest;
}

// Whatever a camera turns between its two exposures shifts all outlines alike.
Misfits MisfitsAtBestShift(const GreyImage& image,
                           std::span<const std::optional<Eigen::Vector2d>> places, int reach) {
  Misfits best;
  Misfits misfits(places.size());
  double best_score = -1;
  for (int shift = -reach; shift <= reach; ++shift) {
    double score = 0;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::optional<Eigen::Vector2d>& place = places[i];
      misfits[i] =
          place ? 2.0 * kMinEdgeStep / (StepAround(image, *place + Eigen::Vector2d(shift, 0)) + 1)
                : NAN;
      if (place) score += std::min(1 / misfits[i], 1.0);
    }
    if (score > best_score) std::tie(best, best_score) = std::pair(misfits, score);
  }
  return best;
}

}  // namespace

void PairEvidence::Add(const Camera& camera, const ColourImage& left, const ColourImage& right,
                       int axis) {
  constexpr int kTileCells = 4;
  const Grid grid(camera);
  const Pyramid of_left = PyramidOf(left, grid);
  const Pyramid of_right = PyramidOf(right, grid);
  pixel_size_ = LevelScale(grid.finest_level());
  std::vector<Corner> corners;
  FindCorners(CornerStrength().Compute(of_left[grid.patch_level()]), 4 * kMinTrackedStrength,
              kPatchSide, corners);
  GreyImage is_taken(grid.width() / kTileCells + 1, grid.height() / kTileCells + 1);
  for (const Corner& corner : corners) {
    const Eigen::Vector2d pixel =
        FromLevel(Eigen::Vector2d(corner.x, corner.y), grid.patch_level());
    const int cell = grid.CellOf(pixel);
    std::uint8_t& tile =
        is_taken(cell % grid.width() / kTileCells, cell / grid.width() / kTileCells);
    if (std::exchange(tile, 1) != 0) continue;
    if (const auto found = MatchAlong(grid, of_left, of_right, pixel, axis)) {
      matches_.emplace_back(pixel, *found);
    }
  }
}

Misfits PairEvidence::Under(const Camera& left, const RightCamera& right) const {
  const double pixels_per_radian = left.intrinsics().fx / pixel_size_;
  const Pose& extrinsics = right.right_from_left;
  Misfits misfits;
  for (const auto& [in_left, in_right] : matches_) {
    const EpipolarLine line{extrinsics.rotation * left.RayOf(in_left).homogeneous(),
                            extrinsics.translation.normalized()};
    const Eigen::Vector3d seen = right.camera.RayOf(in_right).homogeneous().normalized();
    const double off_line = line.other_eye.cross(line.direction).normalized().dot(seen);
    const double behind = std::min(line.InverseDepthAlong(seen), 0.0);
    misfits.push_back(pixels_per_radian *
                      std::hypot(off_line / kEpipolarNoisePixels, behind / kDisparityNoisePixels));
  }
  return misfits;
}

void LineEvidence::Add(const Camera& camera, const ColourImage& image) {
  const Grid grid(camera);
  const int level = grid.finest_level();
  const GreyImage grey = PyramidOf(image, grid)[level];
  const auto min_points = static_cast<std::size_t>(std::sqrt(grey.size()) / 10);
  pixel_size_ = LevelScale(level);
  for (const int axis : {0, 1}) {
    for (std::vector<Eigen::Vector2d>& edge : EdgeTracer(grey, axis).Trace(min_points)) {
      for (Eigen::Vector2d& point : edge) point = FromLevel(point, level);
      AddSmoothParts(edge, min_points);
    }
  }
}

void LineEvidence::AddSmoothParts(std::span<const Eigen::Vector2d> edge, std::size_t min_points) {
  if (edge.size() < min_points) return;
  const double length = (edge.back() - edge.front()).norm();
  if (BendOf(edge).roughness * length < kMaxEdgeRoughnessPixels * pixel_size_) {
    edges_.emplace_back(edge.begin(), edge.end());
    return;
  }
  AddSmoothParts(edge.first(edge.size() / 2), min_points);
  AddSmoothParts(edge.subspan(edge.size() / 2), min_points);
}

Misfits LineEvidence::Under(const Camera& camera) const {
  Misfits misfits;
  for (std::vector<Eigen::Vector2d> edge : edges_) {
    const double length = (edge.back() - edge.front()).norm();
    const bool is_seen = camera.Contains(edge.front()) && camera.Contains(edge.back());
    for (Eigen::Vector2d& point : edge) point = camera.RayOf(point);
    misfits.push_back(is_seen ? BendOf(edge).sagitta * length / (kBendNoisePixels * pixel_size_)
                              : NAN);
  }
  return misfits;
}

void OutlineEvidence::Add(const Camera& camera, const ColourImage& image,
                          const Image<float>& metres) {
  constexpr float kMinJumpFactor = 1.15F;
  // Neighbouring rows would only repeat each other's votes.
  constexpr int kRows = 80;
  const Grid grid(camera);
  level_ = grid.patch_level();
  images_.push_back(std::move(PyramidOf(image, grid)[level_]));
  depth_size_ = Eigen::Array2d(metres.width(), metres.height());
  // A shadow without depth lies on the farther side.
  const int max_shadow = metres.width() / 32;
  for (int y = 0; y < metres.height(); y += std::max(metres.height() / kRows, 1)) {
    int last = -max_shadow - 1;
    for (int x = 0; x < metres.width(); ++x) {
      if (!(metres(x, y) > 0)) continue;
      const int before = std::exchange(last, x);
      if (x - before > max_shadow) continue;
      const auto [near, far] = std::minmax(metres(before, y), metres(x, y));
      if (far < kMinJumpFactor * near) continue;
      const double column = metres(x, y) == near ? x - 0.5 : before + 0.5;
      outlines_.push_back({images_.size() - 1, {column, y}, near});
    }
  }
}

Misfits OutlineEvidence::Under(const Camera& colour, const std::optional<DepthCamera>& depth,
                               bool may_shift) const {
  const Eigen::Array2d stretch = Eigen::Array2d(colour.width(), colour.height()) / depth_size_;
  std::vector<std::vector<std::optional<Eigen::Vector2d>>> places(images_.size());
  for (const auto& [image, pixel, metres] : outlines_) {
    std::optional<Eigen::Vector2d> place = ((pixel.array() + 0.5) * stretch - 0.5).matrix();
    if (depth) {
      const Eigen::Vector3d point = metres * depth->camera.RayOf(pixel).homogeneous();
      place = colour.Project(depth->colour_from_depth * point);
    }
    places[image].push_back(
        place && colour.Contains(*place) ? std::optional(ToLevel(*place, level_)) : std::nullopt);
  }
  Misfits misfits;
  for (std::size_t i = 0; i < images_.size(); ++i) {
    std::ranges::copy(
        MisfitsAtBestShift(images_[i], places[i], may_shift ? images_[i].width() / 30 : 0),
        std::back_inserter(misfits));
  }
  return misfits;
}

}  // namespace stillmap
