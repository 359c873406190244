#include "stillmap/visual/tracking/tracked_frame.h"

#include <cmath>

namespace stillmap {

RgbdImage StillRgbdOf(const TrackedFrame& frame, const Grid& grid, const DepthSource& depth) {
  RgbdImage rgbd = depth.SampleRgbd();
  for (int y = 0; y < rgbd.height(); ++y) {
    for (int x = 0; x < rgbd.width(); ++x) {
      RgbdPixel& pixel = rgbd(x, y);
      const Eigen::Vector2d place = grid.finer().PixelOf(x, y);
      const int cell = grid.CellOf(place);
      const Mark mark = frame.view.MarkAt(cell);
      // An outline may run through a cell whose middle lies behind.
      const bool is_masked =
          mark >= Mark::kRim ||
          (mark == Mark::kBehind &&
           pixel.Depth() < frame.view.surfaces[cell].depth - grid.noise().Tolerance(pixel.Depth()));
      pixel.motion =
          is_masked ? UINT8_MAX : std::lrint(255 * frame.motion().At(place, pixel.Depth()));
    }
  }
  return rgbd;
}

}  // namespace stillmap
