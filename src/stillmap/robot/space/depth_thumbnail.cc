#include "stillmap/robot/space/depth_thumbnail.h"

#include "stillmap/imaging/depth_noise.h"

namespace stillmap::robot {
namespace {

// A square then spans about a cell at the end of sight.
constexpr double kSquareRadians = 0.0125;
constexpr double kObstructionMetres = 0.45;
constexpr double kMinMeasuredShare = 0.1;

// The mean of the nearest readings, which keeps a thin leg and yet averages noise away.
double NearestSurface(std::span<const double> depths) {
  constexpr double kSigmas = 4;
  constexpr double kSlantShare = 0.02;
  const double nearest = std::ranges::min(depths);
  const double limit = nearest * (1 + kSlantShare + kSigmas * kInverseDepthNoise * nearest);
  double sum = 0;
  int count = 0;
  for (const double depth : depths) {
    if (depth > limit) continue;
    sum += depth;
    ++count;
  }
  return sum / count;
}

int StepFor(const Camera& camera) {
  constexpr int kMinSquares = 8;
  const auto wanted = static_cast<int>(std::lround(kSquareRadians * camera.intrinsics().fx));
  return std::max(1,
                  std::min({wanted, camera.width() / kMinSquares, camera.height() / kMinSquares}));
}

}  // namespace

Thumbnailer::Thumbnailer(const CameraUnit& camera_unit)
    : step_(StepFor(camera_unit.camera)),
      camera_(camera_unit.camera.intrinsics().Scaled(1.0 / step_),
              camera_unit.camera.width() / step_, camera_unit.camera.height() / step_),
      metres_per_unit_(1 / camera_unit.depth_units_per_metre) {
  rays_.Resize(camera_.width(), camera_.height());
  for (int y = 0; y < rays_.height(); ++y) {
    for (int x = 0; x < rays_.width(); ++x) rays_(x, y) = camera_.RayOf({x, y}).homogeneous();
  }
}

DepthThumbnail Thumbnailer::Take(const DepthImage& depth, const GreyImage& motion) const {
  DepthThumbnail thumbnail{{rays_.width(), rays_.height()}, {rays_.width(), rays_.height()}};
  std::vector<double> depths;
  int measured = 0;
  bool has_obstruction = false;
  for (int square = 0; square < rays_.size(); ++square) {
    const int x = square % rays_.width();
    const int y = square / rays_.width();
    depths.clear();
    for (int row = y * step_; row < (y + 1) * step_; ++row) {
      for (const std::uint16_t units : std::span(&depth(x * step_, row), step_)) {
        if (IsMeasured(units)) depths.push_back(units * metres_per_unit_);
      }
    }
    if (depths.empty()) continue;
    const double metres = NearestSurface(depths);
    thumbnail.millimetres[square] = static_cast<std::uint16_t>(std::min(1000 * metres + 0.5, 60e3));
    thumbnail.is_moving[square] = motion.Contains(x, y) && motion(x, y) > UINT8_MAX / 2 ? 1 : 0;
    has_obstruction = has_obstruction || metres < kObstructionMetres;
    ++measured;
  }
  thumbnail.is_unobstructed = !has_obstruction && measured > kMinMeasuredShare * rays_.size();
  return thumbnail;
}

bool Thumbnailer::Shows(const DepthThumbnail& thumbnail, const Vector3d& point,
                        double reach) const {
  const std::optional<Vector2d> pixel = camera_.Project(point);
  if (!pixel || point.z() > kSightMetres + reach) return false;
  const double span = reach * camera_.intrinsics().fx / point.z();
  const Eigen::Array2d last(rays_.width() - 1, rays_.height() - 1);
  const Eigen::Array2i low = (pixel->array() - span).max(0).min(last).cast<int>();
  const Eigen::Array2i high = (pixel->array() + span + 1).max(0).min(last).cast<int>();
  for (int y = low.y(); y <= high.y(); ++y) {
    for (int x = low.x(); x <= high.x(); ++x) {
      if ((PointOf(thumbnail, y * rays_.width() + x) - point).norm() < reach) return true;
    }
  }
  return false;
}

}  // namespace stillmap::robot
