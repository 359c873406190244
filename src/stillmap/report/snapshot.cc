#include <algorithm>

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

}  // namespace stillmap
