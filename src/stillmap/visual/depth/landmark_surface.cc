#include "stillmap/visual/depth/landmark_surface.h"

#include <algorithm>
#include <cmath>

#include "stillmap/map/guessed_landmarks.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// Bilinear, at the centre of a cell of the level below.
float CoarserAt(const Image<Eigen::Array2f>& coarser, int x, int y) {
  const auto at = [&](int u, int v) {
    return coarser(std::clamp(u, 0, coarser.width() - 1),
                   std::clamp(v, 0, coarser.height() - 1))[0];
  };
  const int u = x / 2 + (x % 2 == 0 ? -1 : 1);
  const int v = y / 2 + (y % 2 == 0 ? -1 : 1);
  return (9 * at(x / 2, y / 2) + 3 * at(u, y / 2) + 3 * at(x / 2, v) + at(u, v)) / 16;
}

// A mere guess counts for nothing, or it would be handed on to all later ones.
double SurfaceWeightOf(const Map& map, const Landmark& landmark) {
  const auto [value, doubt] = InverseDepthOf(map, landmark);
  if (2 * doubt > value) return 0;
  return std::min(std::pow(kWellPlacedDoubt * value / doubt, 2), 1.0) *
         (1 - landmark.record.miss_rate);
}

// The mean over the views that led up to a keyframe, or 0.
float UsualInverseDepth(const Map& map, KeyframeId keyframe) {
  constexpr int kKeyframes = 24;
  constexpr std::size_t kStride = 8;
  double sum = 0;
  double weights = 0;
  for (KeyframeId id = keyframe; id > keyframe - kKeyframes; --id) {
    const auto entry = map.graph.keyframes().find(id);
    if (entry == map.graph.keyframes().end() ||
        entry->second.map_id != map.graph.keyframe(keyframe).map_id) {
      continue;
    }
    const auto& seen = map.landmarks.SeenBy(id);
    for (std::size_t i = 0; i < seen.size(); i += kStride) {
      const Landmark& landmark = map.landmarks[seen[i]];
      const double depth = (entry->second.shot.camera_from_world * landmark.position).z();
      if (depth < kMinDepthMetres) continue;
      const double weight = SurfaceWeightOf(map, landmark);
      sum += weight / depth;
      weights += weight;
    }
  }
  return weights > 0 ? static_cast<float>(sum / weights) : 0;
}

// From the weighted sums of inverse depths to the powers 0, 1 and 2.
double ReliefOf(const Eigen::Array3d& moments) {
  constexpr double kMinLandmarks = 15;
  if (moments[0] < kMinLandmarks) return 1;
  return std::sqrt(std::max(moments[0] * moments[2] / (moments[1] * moments[1]) - 1, 0.0));
}

}  // namespace

LandmarkSurface::LandmarkSurface(const Grid& grid) : grid_(grid) {
  levels_.emplace_back(grid.width(), grid.height(), Eigen::Array2f::Zero());
  while (levels_.back().size() > 1) {
    const Eigen::Array2i size(levels_.back().width(), levels_.back().height());
    levels_.emplace_back((size.x() + 1) / 2, (size.y() + 1) / 2, Eigen::Array2f::Zero());
  }
  Clear();
}

void LandmarkSurface::Clear() {
  relief_ = 1;
  levels_[0].Fill({1 / kUsualDepth, 1});
}

void LandmarkSurface::Span(const Map& map, KeyframeId keyframe, const Pose& camera_from_world) {
  for (Image<Eigen::Array2f>& level : levels_) level.Fill({0, 0});
  Eigen::Array3d moments = Eigen::Array3d::Zero();
  for (const LandmarkId id : map.landmarks.SeenBy(keyframe)) {
    const Landmark& landmark = map.landmarks[id];
    const Eigen::Vector3d point = camera_from_world * landmark.position;
    const std::optional<Eigen::Vector2d> pixel = grid_.camera().Project(point);
    if (!pixel || point.z() < kMinDepthMetres) continue;
    const double weight = SurfaceWeightOf(map, landmark);
    levels_[0][grid_.CellOf(*pixel)] +=
        (weight * Eigen::Array2d(std::max(1 / point.z(), 1.0 / kFarthestSurfaceMetres), 1))
            .cast<float>();
    moments += weight * Eigen::Array3d(1, 1 / point.z(), 1 / (point.z() * point.z()));
  }
  relief_ = ReliefOf(moments);
  // A map has its scale from an IMU, which takes the track round corners by itself.
  Interpolate(map.graph.keyframe(keyframe).KnowsScale() ? 0 : UsualInverseDepth(map, keyframe));
}

// Pulls sums up to a single cell, and pushes means back down into the gaps. Wide gaps come out
// little nearer than the `usual` inverse depth: what opens up behind a corner is not as near as the
// last wall.
void LandmarkSurface::Interpolate(float usual) {
  constexpr std::size_t kUsualLevel = 4;  // From the top.
  constexpr float kUsualWeight = 10;
  const float nearest = 1.4F * usual;
  constexpr float kCoarserWeight = 0.3F;
  for (std::size_t i = 1; i < levels_.size(); ++i) {
    const Image<Eigen::Array2f>& finer = levels_[i - 1];
    for (int y = 0; y < finer.height(); ++y) {
      for (int x = 0; x < finer.width(); ++x) levels_[i](x / 2, y / 2) += finer(x, y);
    }
  }
  Eigen::Array2f& top = levels_.back()[0];
  top[0] = top[1] > 0 ? top[0] / top[1] : 1 / kUsualDepth;
  for (std::size_t i = levels_.size() - 1; i-- > 0;) {
    for (int y = 0; y < levels_[i].height(); ++y) {
      for (int x = 0; x < levels_[i].width(); ++x) {
        Eigen::Array2f& cell = levels_[i](x, y);
        cell[0] = (cell[0] + kCoarserWeight * CoarserAt(levels_[i + 1], x, y)) /
                  (cell[1] + kCoarserWeight);
        if (i + kUsualLevel == levels_.size() && usual > 0 && cell[0] > nearest) {
          cell[0] = std::lerp(cell[0], nearest, kUsualWeight / (kUsualWeight + cell[1]));
        }
      }
    }
  }
}

float LandmarkSurface::DepthOf(int x, int y) const {
  return grid_.camera().Contains(grid_.PixelOf(x, y)) ? 1 / levels_[0](x, y)[0] : 0;
}

void LandmarkSurface::Shape(RgbdImage& rgbd) const {
  constexpr float kFarthestMetres = 65;
  for (int y = 0; y < rgbd.height(); ++y) {
    for (int x = 0; x < rgbd.width(); ++x) {
      const float depth =
          DepthOf(std::min(x / 2, grid_.width() - 1), std::min(y / 2, grid_.height() - 1));
      rgbd(x, y).SetDepth(std::min(depth, kFarthestMetres));
    }
  }
}

}  // namespace stillmap
