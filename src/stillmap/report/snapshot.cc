#include <algorithm>

#include "stillmap/core/quantile.h"
#include "stillmap/io/jpeg_writer.h"
#include "stillmap/report/report.h"

namespace stillmap {

Snapshot TakeSnapshot(Time time, const ColourImage& colour, const GreyImage* motion,
                      const GreyImage* masks) {
  constexpr int kMaxSide = 400;
  const Eigen::Array3f pink(255, 0, 110);
  const Eigen::Array3f blue(0, 140, 255);
  const int step = (std::max(colour.width(), colour.height()) + kMaxSide - 1) / kMaxSide;
  ColourImage small(colour.width() / step, colour.height() / step);
  for (int i = 0; i < small.size(); ++i) {
    Eigen::Array3f sum = Eigen::Array3f::Zero();
    for (int tap = 0; tap < step * step; ++tap) {
      const int x = i % small.width() * step + tap % step;
      const int y = i / small.width() * step + tap / step;
      Eigen::Array3f pixel(colour(x, y)[0], colour(x, y)[1], colour(x, y)[2]);
      if (masks != nullptr) pixel += 0.45F * (*masks)(x, y) / 255 * (blue - pixel);
      if (motion != nullptr) pixel += 0.6F * (*motion)(x, y) / 255 * (pink - pixel);
      sum += pixel;
    }
    for (int c = 0; c < 3; ++c) small[i][c] = static_cast<std::uint8_t>(sum[c] / (step * step));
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
  const std::size_t interval = (count + kSnapshots - 1) / kSnapshots;
  return index % interval == interval / 2;
}

}  // namespace stillmap
