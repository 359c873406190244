#include "stillmap/visual/motion/cell_matching.h"

#include <algorithm>
#include <cmath>

#include "stillmap/imaging/view.h"

namespace stillmap {
namespace {

// Costs are in grey levels, summed over the channels.
constexpr std::int16_t kMaxColourCost = 100;
constexpr std::int16_t kMaxDepthCost = 150;
constexpr std::int16_t kLostDepthCost = 30;
constexpr float kCostOfDepthFolding = 400;  // So 10% of depth count as 40 levels.
// Outside the image. It is dear, but whatever has just come into view fits nothing well.
constexpr std::int16_t kOutsideCost = 250;
// Against its eight neighbours, so that a cell on an outline goes by its own looks.
constexpr int kOwnWeight = 4;
constexpr int kCostOfAStep = 12;

// Three radians a second, or someone who walks by at half a metre.
constexpr double kMaxCellsPerSecond = 180;
constexpr int kMinReachCells = 3;
constexpr int kMaxReachCells = 12;

std::int16_t Gap(std::int16_t a, std::int16_t b) {
  return static_cast<std::int16_t>(std::max(a, b) - std::min(a, b));
}

}  // namespace

Sketch::Sketch(const Grid& grid, Time time, const ColourImage& colour, Image<float> depths)
    : time_(time), depths_(std::move(depths)) {
  const int side = 1 << grid.level();
  for (Plane& plane : planes_) plane.Resize(grid.width(), grid.height());
  for (int y = 0; y < grid.height(); ++y) {
    for (int x = 0; x < grid.width(); ++x) {
      const Rgb mean = MeanColour(colour, x * side, y * side, side);
      for (int channel = 0; channel < 3; ++channel) planes_[channel](x, y) = mean[channel];
      const float depth = depths_(x, y);
      planes_[3](x, y) = static_cast<std::int16_t>(
          depth > 0 ? 1 + kCostOfDepthFolding * std::log(std::max(100 * depth, 1.0F)) : 0);
    }
  }
}

Rgb Sketch::ColourOf(int cell) const {
  Rgb colour;
  for (int channel = 0; channel < 3; ++channel) colour[channel] = planes_[channel][cell];
  return colour;
}

// `costs` has a cell of padding all round.
void Sketch::MeasureCosts(const Sketch& earlier, int dx, int dy, Plane& costs) const {
  const int first = std::max(-dx, 0);
  const int count = depths_.width() - std::abs(dx);
  costs.Fill(kOutsideCost);
  for (int y = std::max(-dy, 0); y < depths_.height() - std::max(dy, 0); ++y) {
    std::array<const std::int16_t*, 4> ours{};
    std::array<const std::int16_t*, 4> theirs{};
    for (int i = 0; i < 4; ++i) {
      ours[i] = &planes_[i](first, y);
      theirs[i] = &earlier.planes_[i](first + dx, y + dy);
    }
    std::int16_t* __restrict out = &costs(first + 1, y + 1);
    for (int x = 0; x < count; ++x) {
      const auto colour =
          static_cast<std::int16_t>(Gap(ours[0][x], theirs[0][x]) + Gap(ours[1][x], theirs[1][x]) +
                                    Gap(ours[2][x], theirs[2][x]));
      const std::int16_t most =
          std::min(ours[3][x], theirs[3][x]) == 0 ? kLostDepthCost : kMaxDepthCost;
      out[x] = static_cast<std::int16_t>(std::min(colour, kMaxColourCost) +
                                         std::min(Gap(ours[3][x], theirs[3][x]), most));
    }
  }
}

Image<int> Sketch::OriginsIn(const Sketch& earlier) const {
  const int width = depths_.width();
  const int height = depths_.height();
  const double cells =
      std::min<double>(kMaxCellsPerSecond * ToSeconds(time_ - earlier.time_), kMaxReachCells);
  const int across =
      std::min(std::max(static_cast<int>(std::lround(cells)), kMinReachCells), width - 1);
  const int down = std::min(2 * across / 3, height - 1);
  Plane costs(width + 2, height + 2);
  Plane least(width, height, INT16_MAX);
  Plane steps(width, height);
  std::vector<std::int16_t> columns(width + 2);
  for (int dy = -down; dy <= down; ++dy) {
    for (int dx = -across; dx <= across; ++dx) {
      MeasureCosts(earlier, dx, dy, costs);
      const auto toll = static_cast<std::int16_t>(kCostOfAStep * (std::abs(dx) + std::abs(dy)));
      const auto step = static_cast<std::int16_t>(dy * width + dx);
      for (int y = std::max(-dy, 0); y < height - std::max(dy, 0); ++y) {
        const std::int16_t* row = costs.row(y + 1);
        std::int16_t* __restrict sums = columns.data();
        for (int x = 0; x < width + 2; ++x) {
          sums[x] = static_cast<std::int16_t>(row[x - width - 2] + row[x] + row[x + width + 2]);
        }
        std::int16_t* __restrict best = least.row(y);
        std::int16_t* __restrict chosen = steps.row(y);
        for (int x = std::max(-dx, 0); x < width - std::max(dx, 0); ++x) {
          const auto cost = static_cast<std::int16_t>(sums[x] + sums[x + 1] + sums[x + 2] +
                                                      kOwnWeight * row[x + 1] + toll);
          chosen[x] = cost < best[x] ? step : chosen[x];
          best[x] = std::min(cost, best[x]);
        }
      }
    }
  }
  Image<int> origins(width, height);
  for (int cell = 0; cell < origins.size(); ++cell) origins[cell] = cell + steps[cell];
  return origins;
}

}  // namespace stillmap
