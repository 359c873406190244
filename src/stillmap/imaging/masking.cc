#include "stillmap/imaging/masking.h"

#include <algorithm>
#include <cmath>

#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

// An arm may be this far before a chest.
bool IsWellBehind(float depth, float other) { return other > 0 && depth > 1.05F * other + 0.2F; }

// In cells, with the last included.
Eigen::AlignedBox2i CellsUnder(const Eigen::AlignedBox2f& box, const Grid& grid) {
  const auto side = static_cast<float>(LevelScale(grid.level()));
  return {(box.min() / side).cast<int>().cwiseMax(0),
          (box.max() / side)
              .cast<int>()
              .cwiseMin(Eigen::Vector2i(grid.width() - 1, grid.height() - 1))};
}

template <typename Visit>
void ForEachCell(const Eigen::AlignedBox2i& cells, const Visit& visit) {
  for (int y = cells.min().y(); y <= cells.max().y(); ++y) {
    for (int x = cells.min().x(); x <= cells.max().x(); ++x) visit(x, y);
  }
}

template <typename Visit>
void ForEachAround(const Image<float>& image, int x, int y, int reach, const Visit& visit) {
  ForEachCell({Eigen::Vector2i(std::max(x - reach, 0), std::max(y - reach, 0)),
               Eigen::Vector2i(std::min(x + reach, image.width() - 1),
                               std::min(y + reach, image.height() - 1))},
              visit);
}

// Of the nearer part of a box's middle, since the background shows between legs. 0 if most of it
// has none.
float BodyDepthOf(const Eigen::AlignedBox2f& box, const Grid& grid, const Image<float>& depths) {
  const Eigen::Vector2f reach = box.sizes().cwiseProduct(Eigen::Vector2f(0.2F, 0.3F));
  std::vector<float> measured;
  std::size_t count = 0;
  ForEachCell(CellsUnder({box.center() - reach, box.center() + reach}, grid), [&](int x, int y) {
    ++count;
    if (depths(x, y) > 0) measured.push_back(depths(x, y));
  });
  return 3 * measured.size() > count ? Quantile(std::move(measured), 0.35) : 0;
}

}  // namespace

Image<float> DepthsOf(const RgbdImage& rgbd) {
  Image<float> depths(rgbd.width(), rgbd.height());
  std::ranges::transform(rgbd.pixels(), depths.pixels().begin(), &RgbdPixel::Depth);
  return depths;
}

std::vector<int> CellsOf(const Detection& detection, const Grid& grid, const Image<float>& depths) {
  const int side = 1 << grid.level();
  const auto covers = [&](int x, int y) {
    return detection.Covers(x * side + side / 2, y * side + side / 2);
  };
  const auto is_spill = [&](int x, int y) {
    bool is_on_border = false;
    bool is_behind = false;
    ForEachAround(depths, x, y, 1, [&](int u, int v) {
      is_on_border |= !covers(u, v);
      is_behind |= covers(u, v) && IsWellBehind(depths(x, y), depths(u, v));
    });
    return is_on_border && is_behind;
  };
  const float body = detection.mask.empty() ? BodyDepthOf(detection.box, grid, depths) : 0;
  // Things are about as deep as they are wide.
  const auto width = static_cast<float>(detection.box.sizes().x() / grid.camera().intrinsics().fx);
  const float thickness = 0.5F * width * body + grid.noise().Tolerance(body);

  std::vector<int> cells;
  ForEachCell(CellsUnder(detection.box, grid), [&](int x, int y) {
    if (!covers(x, y)) return;
    if (body > 0 ? depths(x, y) > 0 && std::abs(depths(x, y) - body) < thickness
                 : !is_spill(x, y)) {
      cells.push_back(y * grid.width() + x);
    }
  });
  return cells;
}

Marks MarkDynamic(const Detections& detections, std::span<const ClassUse> classes, const Grid& grid,
                  const Image<float>& depths) {
  Marks marks(grid.width(), grid.height());
  for (const Detection& detection : detections) {
    if (!classes[detection.class_id].is_dynamic) continue;
    for (const int cell : CellsOf(detection, grid, depths)) marks[cell] = Mark::kCore;
  }
  return marks;
}

void AddOutline(const Image<float>& depths, int reach, Marks& marks) {
  for (int y = 0; y < marks.height(); ++y) {
    for (int x = 0; x < marks.width(); ++x) {
      if (marks(x, y) != Mark::kCore) continue;
      ForEachAround(depths, x, y, reach, [&](int u, int v) {
        if (marks(u, v) >= Mark::kRim) return;
        marks(u, v) = IsWellBehind(depths(u, v), depths(x, y)) ? Mark::kBehind : Mark::kRim;
      });
    }
  }
}

}  // namespace stillmap
