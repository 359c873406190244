#include "stillmap/visual/recognition/agreement.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

constexpr int kPatternTile = 8;
// In grey levels. Less is shading and noise.
constexpr double kMinPatternContrast = 6;
constexpr double kSameCorrelation = 0.6;
constexpr double kOtherCorrelation = 0.3;

float GreyOf(const RgbdPixel& pixel) {
  return static_cast<float>(pixel.colour[0] + 2 * pixel.colour[1] + pixel.colour[2]) / 4;
}

class Correlation {
 public:
  void Add(double a, double b) {
    ++count_;
    sums_ += Eigen::Array2d(a, b);
    squares_ += Eigen::Array2d(a * a, b * b);
    products_ += a * b;
  }

  void Judge(Agreement& agreement) const {
    if (count_ < kPatternTile * kPatternTile / 2) return;
    const Eigen::Array2d means = sums_ / count_;
    const Eigen::Array2d contrasts = (squares_ / count_ - means.square()).max(1).sqrt();
    if (contrasts.maxCoeff() < kMinPatternContrast) return;
    const double correlation = (products_ / count_ - means.prod()) / contrasts.prod();
    if (correlation > kSameCorrelation) ++agreement.same_pattern;
    if (correlation < kOtherCorrelation) ++agreement.other_pattern;
  }

 private:
  int count_ = 0;
  Eigen::Array2d sums_ = Eigen::Array2d::Zero();
  Eigen::Array2d squares_ = Eigen::Array2d::Zero();
  double products_ = 0;
};

float GreyAt(const RgbdImage& rgbd, const Eigen::Vector2d& at) {
  const int x = static_cast<int>(at.x());
  const int y = static_cast<int>(at.y());
  const auto along = [&](int row) {
    return std::lerp(GreyOf(rgbd(x, row)), GreyOf(rgbd(x + 1, row)),
                     static_cast<float>(at.x() - x));
  };
  return std::lerp(along(y), along(y + 1), static_cast<float>(at.y() - y));
}

}  // namespace

Agreement CompareViews(const Grid& grid, const RgbdImage& a, const RgbdImage& b,
                       const Pose& b_from_a) {
  const Grid& fine = grid.finer();
  Agreement agreement;
  Image<Correlation> tiles(a.width() / kPatternTile + 1, a.height() / kPatternTile + 1);
  for (int cell = 0; cell < a.size(); ++cell) {
    if (!a[cell].IsStill()) continue;
    const Eigen::Vector3d point = b_from_a * fine.PointOf(cell, a[cell].Depth());
    const std::optional<Eigen::Vector2d> pixel = grid.camera().Project(point);
    if (!pixel || !grid.camera().Contains(*pixel)) continue;
    const Eigen::Vector2d at = ToLevel(*pixel, fine.level());
    const Eigen::Vector2i whole = (at.array() + 0.5).cast<int>();
    const float nearest = NearestAround(b, whole.x(), whole.y());
    if (nearest == 0) continue;
    const auto depth = static_cast<float>(point.z());
    const float tolerance = grid.noise().Tolerance(std::max(depth, a[cell].Depth()));
    const RgbdPixel& seen = b(whole.x(), whole.y());
    if (nearest > depth + tolerance) {
      ++agreement.seen_through;
    } else if (seen.IsStill() && std::abs(seen.Depth() - depth) < tolerance) {
      ++agreement.same_surface;
      tiles(cell % a.width() / kPatternTile, cell / a.width() / kPatternTile)
          .Add(GreyOf(a[cell]), GreyAt(b, at));
    }
  }
  for (const Correlation& tile : tiles.pixels()) tile.Judge(agreement);
  return agreement;
}

}  // namespace stillmap
