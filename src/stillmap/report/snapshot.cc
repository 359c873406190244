#include <algorithm>

#include "stillmap/core/quantile.h"
#include "stillmap/io/jpeg_writer.h"
#include "stillmap/report/report.h"

namespace stillmap {

Snapshot TakeSnapshot(Time time, const ColourImage& colour, const GreyImage* motion,
                      const GreyImage* masks) {
  constexpr int kMaxSide = 400;
  const Eigen::Array4f pink(255, 0, 110, 0);
  const Eigen::Array4f blue(0, 140, 255, 0);
  const int step = (std::max(colour.width(), colour.height()) + kMaxSide - 1) / kMaxSide;
  ColourImage small(colour.width() / step, colour.height() / step);
  const auto total_of = [&](const auto& image, int x, int y, const auto& value_of) {
    int total = 0;
    for (int row = y * step; row < (y + 1) * step; ++row) {
      for (const auto& pixel : std::span(&image(x * step, row), step)) total += value_of(pixel);
    }
    return total;
  };
  const float per_pixel = 1.0F / static_cast<float>(step * step);
  const auto share_of = [&](const GreyImage* image, int x, int y) {
    return image != nullptr ? total_of(*image, x, y, std::identity()) * per_pixel / 255 : 0;
  };
  for (int y = 0; y < small.height(); ++y) {
    for (int x = 0; x < small.width(); ++x) {
      const auto channel = [&](int c) {
        return total_of(colour, x, y, [c](const Rgb& pixel) { return pixel[c]; });
      };
      Eigen::Array4f mean =
          Eigen::Array4i(channel(0), channel(1), channel(2), 0).cast<float>() * per_pixel;
      mean += 0.45F * share_of(masks, x, y) * (blue - mean);
      mean += 0.6F * share_of(motion, x, y) * (pink - mean);
      for (int c = 0; c < 3; ++c) small(x, y)[c] = static_cast<std::uint8_t>(mean[c]);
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
