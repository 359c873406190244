#include "stillmap/sim/degrade/shutter_warp.h"

#include "stillmap/sim/scene/srgb.h"

namespace stillmap::sim {
namespace {

constexpr int kMaxTaps = 31;

using LinearImage = Image<Eigen::Array4f>;

// The borders repeat.
Eigen::Array4f Bilinear(const LinearImage& image, const Vector2f& point) {
  const float x = std::min(std::max(0.F, point.x()), image.width() - 1.001F);
  const float y = std::min(std::max(0.F, point.y()), image.height() - 1.001F);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const Eigen::Array4f* upper = image.row(top) + left;
  const Eigen::Array4f* lower = upper + image.width();
  const Eigen::Array4f above = upper[0] + (x - left) * (upper[1] - upper[0]);
  const Eigen::Array4f below = lower[0] + (x - left) * (lower[1] - lower[0]);
  return above + (y - top) * (below - above);
}

}  // namespace

void WarpByShutter(const ColourImage& sharp, const DepthImage& depth, const CameraUnit& sensor,
                   const Shutter& shutter, const std::function<Pose(double)>& sharp_from_camera,
                   ColourImage& warped) {
  LinearImage linear(sharp.width(), sharp.height(), Eigen::Array4f::Zero());
  for (int i = 0; i < sharp.size(); ++i) linear[i].head<3>() = FromSrgb(sharp[i]);
  const Intrinsics& c = sensor.camera.intrinsics();
  Eigen::Matrix3d lens;
  lens << c.fx, 0, c.cx, 0, c.fy, c.cy, 0, 0, 1;
  // Takes (x, y, 1, inverse depth) to the sharp image.
  const auto homography_at = [&](double seconds) {
    const Pose pose = sharp_from_camera(seconds);
    return ToTransform({lens * pose.rotation * lens.inverse(), lens * pose.translation});
  };
  const auto inverse_depth_at = [&](int x, int y) {
    if (depth.empty()) return 1.F;
    return IsMeasured(depth(x, y)) ? static_cast<float>(sensor.depth_units_per_metre) / depth(x, y)
                                   : 0;
  };

  warped.Resize(sharp.width(), sharp.height());
  for (int y = 0; y < sharp.height(); ++y) {
    const double middle = shutter.readout * sensor.camera.RowPhase({0, y});
    const Transform opening = homography_at(middle - shutter.exposure / 2);
    const Transform closing = homography_at(middle + shutter.exposure / 2);
    for (int x = 0; x < sharp.width(); ++x) {
      const Vector3f pixel(x, y, 1);
      const float inverse_depth = inverse_depth_at(x, y);
      const Vector2f first =
          (opening.linear() * pixel + inverse_depth * opening.translation()).hnormalized();
      const Vector2f streak =
          (closing.linear() * pixel + inverse_depth * closing.translation()).hnormalized() - first;
      const int taps = static_cast<int>(std::min<float>(kMaxTaps, 1.5F + streak.norm()));
      const Vector2f step = streak / taps;
      Eigen::Array4f sum = Eigen::Array4f::Zero();
      for (int tap = 0; tap < taps; ++tap) sum += Bilinear(linear, first + (tap + 0.5F) * step);
      warped(x, y) = ToSrgb(sum.head<3>() / taps);
    }
  }
}

}  // namespace stillmap::sim
