#include "stillmap/people/figure_reader.h"

#include "stillmap/core/quantile.h"
#include "stillmap/people/body_place.h"
#include "stillmap/people/colour_look.h"

namespace stillmap::people {
namespace {

constexpr float kSampleMetres = 0.012F;
// From the body's upright axis.
constexpr float kHeadReachMetres = 0.28F;
constexpr float kStrideReachMetres = 0.45F;
constexpr float kUsualStature = 1.7F;

struct BodyPoint {
  Eigen::Vector2i pixel;
  float depth;
  float height;
  float aside;  // From the axis.
};

// Heights are shares of the stature.
struct Band {
  float low;
  float high;
  float reach;
  float least_area;  // In square metres.
};

constexpr std::array<Band, Figure::kParts> kBodyBands = {
    {{0.965F, 0.995F, kHeadReachMetres, 0.002F},
     {0.865F, 0.92F, kHeadReachMetres, 0.004F},
     {0.66F, 0.8F, kHeadReachMetres, 0.015F},
     {0.35F, 0.45F, 0.3F, 0.012F},
     {0.11F, 0.24F, kStrideReachMetres, 0.012F},
     {0.015F, 0.045F, kStrideReachMetres, 0.004F}}};

// From the top row down.
std::vector<BodyPoint> BodyPointsOf(const Box& box, const Eigen::Vector3f& middle, int step,
                                    const Ground& floor, const DepthImage& depth,
                                    const CameraUnit& camera_unit) {
  // A box may end at a suitcase, or just under the crown.
  const Eigen::Vector3f sole = middle - floor.HeightOf(middle) * floor.up;
  const std::optional<Eigen::Vector2d> below = camera_unit.camera.Project(sole.cast<double>());
  const float margin = 0.03F * box.sizes().y();
  const float bottom = std::max<float>(box.max().y(), below ? below->y() + margin : 0);
  std::vector<BodyPoint> points;
  for (int y = std::max<int>(box.min().y() - margin, 0);
       y < std::min<float>(bottom, depth.height()); y += step) {
    for (auto x = static_cast<int>(box.min().x()); x < box.max().x(); x += step) {
      const std::optional<Eigen::Vector3d> point = PointAt({x, y}, depth, camera_unit);
      if (!point) continue;
      const Eigen::Vector3f own = point->cast<float>();
      const float aside = (own - middle).cross(floor.up).norm();
      if (aside < kStrideReachMetres) {
        points.push_back({{x, y}, own.z(), floor.HeightOf(own), aside});
      }
    }
  }
  return points;
}

// Nothing if the top of the head may be hidden, or beyond the image.
std::optional<float> StatureOf(std::span<const BodyPoint> points, const Box& box, int step,
                               const DepthImage& depth, const CameraUnit& camera_unit) {
  constexpr float kHeadWidthMetres = 0.09F;
  constexpr float kBehindMetres = 0.2F;
  constexpr float kHeadMetres = 0.2F;
  constexpr float kArmMetres = 0.8F;
  const float metres_per_sample = step * points.front().depth / camera_unit.camera.intrinsics().fx;
  // The first row that is wider than a raised hand.
  std::vector<const BodyPoint*> row;
  for (const BodyPoint& point : points) {
    if (point.aside > kHeadReachMetres) continue;
    if (!row.empty() && point.pixel.y() != row.front()->pixel.y()) {
      if (row.size() * metres_per_sample >= kHeadWidthMetres) break;
      row.clear();
    }
    row.push_back(&point);
  }
  if (row.empty()) return std::nullopt;
  const BodyPoint& crown = *row[row.size() / 2];
  const Eigen::Vector2i above =
      crown.pixel - Eigen::Vector2i(0, std::ceil(0.06F * step / metres_per_sample));
  if (above.y() < 0 || crown.pixel.y() > box.center().y()) return std::nullopt;
  const std::optional<Eigen::Vector3d> beyond = PointAt(above.cast<float>(), depth, camera_unit);
  // Well under the box's top, this may be a parcel that is held out, with the chest behind it.
  const bool is_low = (crown.pixel.y() - box.min().y()) * metres_per_sample > kHeadMetres * step;
  const float free_from = crown.depth + (is_low ? kArmMetres : kBehindMetres);
  if (beyond && beyond->z() < free_from) return std::nullopt;
  return crown.height + 0.015F;
}

}  // namespace

Figure FigureOf(const Box& box, const Eigen::Vector3d& middle, const Ground& floor,
                const Frame& frame, const CameraUnit& camera_unit) {
  const auto pixel_metres = static_cast<float>(middle.z() / camera_unit.camera.intrinsics().fy);
  const int step = std::max(static_cast<int>(kSampleMetres / pixel_metres), 1);
  const std::vector<BodyPoint> points =
      BodyPointsOf(box, middle.cast<float>(), step, floor, frame.depth, camera_unit);
  if (points.empty()) return {};
  Figure figure{StatureOf(points, box, step, frame.depth, camera_unit)};
  const float stature = figure.stature.value_or(kUsualStature);
  for (int part = figure.stature ? 0 : Figure::kChest; part < Figure::kParts; ++part) {
    const Band& band = kBodyBands[part];
    std::array<std::vector<float>, 3> channels;
    for (const BodyPoint& point : points) {
      const float share = point.height / stature;
      if (share < band.low || share > band.high || point.aside > band.reach) continue;
      const Eigen::Array3f colour = TintsAndShadeOf(frame.colour(point.pixel.x(), point.pixel.y()));
      for (int i = 0; i < 3; ++i) channels[i].push_back(colour[i]);
    }
    if (channels[0].size() * std::pow(step * pixel_metres, 2) < band.least_area) continue;
    figure.colours[part] = {Median(channels[0]), Median(channels[1]), Median(channels[2])};
  }
  return figure;
}

}  // namespace stillmap::people
