#include <algorithm>

#include "stillmap/core/quantile.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/report/report.h"

namespace stillmap {
namespace {

constexpr Rgb kPink = {255, 0, 110};
constexpr Rgb kBlue = {0, 140, 255};

}  // namespace

int SnapshotStep(const ColourImage& colour) {
  constexpr int kMaxSide = 400;
  return (std::max(colour.width(), colour.height()) + kMaxSide - 1) / kMaxSide;
}

Snapshot TakeSnapshot(Time time, const ColourImage& colour, const GreyImage* motion,
                      const GreyImage* masks) {
  const int step = SnapshotStep(colour);
  const float per_pixel = 1.0F / static_cast<float>(step * step);
  const auto tint = [](Rgb& pixel, const Rgb& hue, float share) {
    if (share == 0) return;
    for (int c = 0; c < 3; ++c) pixel[c] += static_cast<int>(share * (hue[c] - pixel[c]));
  };
  ColourImage small(colour.width() / step, colour.height() / step);
  std::vector<std::uint16_t> columns(std::size_t{3} * colour.width());
  for (int y = 0; y < small.height(); ++y) {
    std::ranges::fill(columns, 0);
    for (int row = y * step; row < (y + 1) * step; ++row) {
      const auto* const bytes = reinterpret_cast<const std::uint8_t*>(colour.row(row));
      std::transform(columns.begin(), columns.end(), bytes, columns.begin(), std::plus());
    }
    for (int x = 0; x < small.width(); ++x) {
      std::array<int, 3> sums{};
      for (int column = x * step; column < (x + 1) * step; ++column) {
        for (int c = 0; c < 3; ++c) sums[c] += columns[3 * column + c];
      }
      Rgb pixel;
      for (int c = 0; c < 3; ++c) pixel[c] = static_cast<std::uint8_t>(sums[c] * per_pixel);
      if (masks != nullptr) tint(pixel, kBlue, 0.45F / 255 * (*masks)(x * step, y * step));
      if (motion != nullptr) tint(pixel, kPink, 0.6F / 255 * (*motion)(x, y));
      small(x, y) = pixel;
    }
  }
  return {time, EncodeJpeg(small)};
}

Snapshot TakeSnapshot(Time time, std::span<const ColouredPoint> points) {
  constexpr int kSide = 320;
  constexpr std::size_t kRangeStride = 101;
  std::vector<float> ranges = {1};
  for (std::size_t i = 0; i < points.size(); i += kRangeStride) {
    ranges.push_back(points[i].position.norm());
  }
  const float pixels_per_metre = kSide / 2.F / std::max(Quantile(std::move(ranges), 0.92), 1.F);
  ColourImage image(kSide, kSide, {20, 22, 28});
  // What is coloured shows over what is grey.
  const auto rank = [](const Rgb& colour) { return 4 * (colour[0] - colour[1]) + colour[0]; };
  for (const auto& [position, colour] : points) {
    const auto x = static_cast<int>(kSide / 2.F - pixels_per_metre * position.y());
    const auto y = static_cast<int>(kSide / 2.F - pixels_per_metre * position.x());
    if (image.Contains(x, y) && rank(colour) > rank(image(x, y))) image(x, y) = colour;
  }
  return {time, EncodeJpeg(image)};
}

bool IsShown(std::size_t index, std::size_t count) {
  if (count <= kSnapshots) return true;
  // Closer frames look alike, and each picture costs as much as tracking a frame.
  constexpr std::size_t kMinInterval = 10;
  const std::size_t interval = std::max((count + kSnapshots - 1) / kSnapshots, kMinInterval);
  return index % interval == interval / 2;
}

}  // namespace stillmap
