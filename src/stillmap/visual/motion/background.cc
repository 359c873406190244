#include "stillmap/visual/motion/background.h"

#include <algorithm>
#include <cmath>

#include "stillmap/imaging/projection.h"
#include "stillmap/visual/motion/evidence.h"

namespace stillmap {
namespace {

constexpr float kNewCellConfidence = 0.1F;
constexpr float kConfirmingSeconds = 0.5F;
// A few frames, so that one bad pose or depth image erases nothing.
constexpr float kErasingSeconds = 0.1F;
constexpr float kMaxLayerMotion = 0.3F;
// DynaPix's clipping of the largest difference in a channel, in grey levels.
constexpr float kSameColour = 15;
constexpr float kOtherColour = 35;
// Knowing nothing of a cell counts for this much, against a verdict.
constexpr float kUnknownWeight = 0.2F;

Eigen::Array3f ToArray(const Rgb& colour) {
  return Eigen::Array3i(colour[0], colour[1], colour[2]).cast<float>();
}

bool IsMappable(const View& view, const Image<float>& motion_probability, int cell) {
  return view.surfaces[cell].depth > 0 && motion_probability[cell] <= kMaxLayerMotion &&
         view.MarkAt(cell) < Mark::kRim;
}

// From the nearest colour among the cell's neighbours, to forgive misalignment at edges.
float ColourDistance(const Image<Surface>& surfaces, int x, int y, const Eigen::Array3f& colour) {
  Eigen::Array3f low = ToArray(surfaces(x, y).colour);
  if (const float distance = (low - colour).abs().maxCoeff(); distance < kSameColour) {
    return distance;
  }
  Eigen::Array3f high = low;
  for (const auto& [dx, dy] : {std::pair(-1, 0), {1, 0}, {0, -1}, {0, 1}}) {
    if (!surfaces.Contains(x + dx, y + dy)) continue;
    const Eigen::Array3f neighbour = ToArray(surfaces(x + dx, y + dy).colour);
    low = low.min(neighbour);
    high = high.max(neighbour);
  }
  return (low - colour).max(colour - high).maxCoeff();
}

}  // namespace

Background::Background(const Grid& grid)
    : grid_(grid),
      noise_(grid.noise()),
      splatter_(grid, kMaxDrawnLayers * grid.size()),
      rendering_(&splatter_.Render()),
      verdicts_(grid.width(), grid.height()) {
  drawn_.reserve(kMaxDrawnLayers * grid.size());
}

[[gnu::flatten]] const Image<Background::Verdict>& Background::Compare(
    const View& view, std::span<const LayerPose> layers) {
  splatter_.Clear();
  drawn_.clear();
  for (int index = 0; index < std::min<int>(layers.size(), kMaxDrawnLayers); ++index) {
    const LayerPose& layer = layers[index];
    const StillLayer& cells = *layer.layer;
    const auto depth_of = [&](int i) { return cells[i].IsKnown() ? cells[i].depth : 0; };
    ProjectCells(grid_, layer.camera_from_layer, depth_of,
                 [&](int i, const Eigen::Vector2d& pixel, float depth) {
                   const Eigen::Array3f colour = ToArray(cells[i].colour);
                   const int target = splatter_.Add(
                       pixel, depth, {colour[0], colour[1], colour[2], cells[i].confidence});
                   if (target >= 0) drawn_.emplace_back(index, i, target, depth);
                 });
  }
  rendering_ = &splatter_.Render();
  exposure_ = FitExposure(view);

  for (int y = 0; y < grid_.height(); ++y) {
    for (int x = 0; x < grid_.width(); ++x) verdicts_(x, y) = Judge(view, x, y);
  }
  return verdicts_;
}

bool Background::SameSurface(float a, float b) const {
  return a > 0 && std::abs(a - b) < noise_.Tolerance(a);
}

Background::Verdict Background::Judge(const View& view, int x, int y) const {
  const float depth = view.surfaces(x, y).depth;
  const auto& [expected, values] = (*rendering_)(x, y);
  if (expected == 0 || depth > expected + noise_.Tolerance(depth)) {
    return {.weight = depth > 0 ? kUnknownWeight : 0};
  }
  const float confidence = values[3];
  const Eigen::Array3f colour = (exposure_ * values.head<3>()).min(255);
  const float recoloured =
      Ramp(ColourDistance(view.surfaces, x, y, colour), kSameColour, kOtherColour);
  if (depth == 0) return {.intruding = confidence * recoloured};
  const float intruding = Ramp((expected - depth) / noise_.Tolerance(depth), 1, 2);
  return {confidence * (1 - intruding) * (1 - recoloured), intruding, 1};
}

Eigen::Array3f Background::FitExposure(const View& view) const {
  Eigen::Array3f seen = Eigen::Array3f::Ones();
  Eigen::Array3f expected = Eigen::Array3f::Ones();
  for (int i = 0; i < grid_.size(); ++i) {
    if (!SameSurface(view.surfaces[i].depth, (*rendering_)[i].depth)) continue;
    seen += ToArray(view.surfaces[i].colour);
    expected += (*rendering_)[i].values.head<3>();
  }
  return seen / expected;
}

void Background::Learn(const View& view, const Image<float>& moving, float elapsed_seconds,
                       std::span<StillLayer* const> layers) const {
  const float confirmation = std::min(elapsed_seconds / kConfirmingSeconds, 0.5F);
  const float erasure = std::min(elapsed_seconds / kErasingSeconds, 0.5F);
  for (const auto& [layer, cell, target, depth] : drawn_) {
    const Surface& surface = view.surfaces[target];
    float& confidence = (*layers[layer])[cell].confidence;
    if (SeesThrough(surface, depth, noise_)) {
      confidence -= erasure;
    } else if (SameSurface(surface.depth, depth)) {
      confidence = std::min(confidence + confirmation * (1 - 2 * moving[target]), 1.0F);
    }
  }
}

StillLayer Background::MakeLayer(const View& view, const Image<float>& motion_probability) const {
  StillLayer cells(grid_.width(), grid_.height());
  for (int i = 0; i < cells.size(); ++i) {
    const Surface& surface = view.surfaces[i];
    const auto& [expected, values] = (*rendering_)[i];
    if (IsMappable(view, motion_probability, i)) {
      const float inherited = SameSurface(surface.depth, expected) ? values[3] : 0;
      cells[i] = {surface.depth, std::max(inherited, kNewCellConfidence), surface.colour};
    } else if (surface.depth > 0 && expected > surface.depth + noise_.Tolerance(surface.depth)) {
      const Eigen::Array<std::uint8_t, 3, 1> colour =
          (exposure_ * values.head<3>()).min(255).cast<std::uint8_t>();
      cells[i] = {expected, values[3], {colour[0], colour[1], colour[2]}};
    }
  }
  return cells;
}

double Background::UnknownShare(const View& view, const Image<float>& motion_probability) const {
  int unknown = 0;
  int count = 0;
  for (int y = grid_.height() / 6; y < 5 * grid_.height() / 6; ++y) {
    for (int x = grid_.width() / 6; x < 5 * grid_.width() / 6; ++x, ++count) {
      const Surface& surface = view.surfaces(x, y);
      const float expected = (*rendering_)(x, y).depth;
      if (IsMappable(view, motion_probability, y * grid_.width() + x) &&
          (expected == 0 || Hides(surface, expected, noise_) ||
           SeesThrough(surface, expected, noise_))) {
        ++unknown;
      }
    }
  }
  return static_cast<double>(unknown) / count;
}

void Background::Clear() {
  drawn_.clear();
  splatter_.Clear();
  rendering_ = &splatter_.Render();
}

}  // namespace stillmap
