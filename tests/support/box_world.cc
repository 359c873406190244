#include "support/box_world.h"

#include <numbers>

#include "support/random.h"

namespace stillmap::test {
namespace {

double RangeTo(const BoxWorld& world, const Eigen::Vector3d& origin,
               const Eigen::Vector3d& direction) {
  double range = INFINITY;
  for (const Eigen::AlignedBox3d& box : world.boxes) {
    const Eigen::Array3d low = (box.min() - origin).array() / direction.array();
    const Eigen::Array3d high = (box.max() - origin).array() / direction.array();
    const double enters = low.min(high).maxCoeff();
    const double leaves = low.max(high).minCoeff();
    if (enters < leaves && leaves > 0) range = std::min(range, enters > 0 ? enters : leaves);
  }
  return range;
}

}  // namespace

BoxWorld BoxWorld::Hall(unsigned seed) {
  BoxWorld world;
  world.AddBox({0, 0}, {16, 12, 3});
  Random random(seed);
  while (world.boxes.size() < 16) {
    const Eigen::Vector2d centre{random.Uniform(-7, 7), random.Uniform(-5, 5)};
    if (centre.norm() > 1.6 && centre.norm() < 5.4) continue;
    world.AddBox(centre, Eigen::Vector3d(0.9, 0.9, 1.6) + random.Vector(0.35));
  }
  return world;
}

BoxWorld BoxWorld::Corridor() {
  BoxWorld world;
  world.AddBox({0, 0}, {400, 3, 2.6});
  return world;
}

void BoxWorld::AddBox(const Eigen::Vector2d& centre, const Eigen::Vector3d& size) {
  const Eigen::Vector3d low(centre.x() - size.x() / 2, centre.y() - size.y() / 2, 0);
  boxes.emplace_back(low, low + size);
}

double BoxWorld::DistanceTo(const Eigen::Vector3d& point) const {
  double distance = INFINITY;
  for (const Eigen::AlignedBox3d& box : boxes) {
    const double inside = (point - box.min()).cwiseMin(box.max() - point).minCoeff();
    distance = std::min(distance, inside > 0 ? inside : box.exteriorDistance(point));
  }
  return distance;
}

LidarScan BoxWorld::Scan(const std::function<Pose(double)>& path, double start,
                         const Scanner& scanner) const {
  constexpr double kHalfField = 0.3;
  Random random(static_cast<unsigned>(1000 * start));
  LidarScan scan{FromSeconds(start), {}};
  for (int beam = 0; beam < scanner.beams; ++beam) {
    const double phase = 1. * beam / scanner.beams;
    const Pose pose = path(start + phase * scanner.seconds);
    const double azimuth = 2 * std::numbers::pi * phase;
    for (int ring = 0; ring < scanner.rings; ++ring) {
      const double elevation = kHalfField * (2. * ring / (scanner.rings - 1) - 1);
      const Eigen::Vector3d direction(std::cos(elevation) * std::cos(azimuth),
                                      std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
      const double range = RangeTo(*this, pose.translation, pose.rotation * direction);
      if (range > scanner.max_range) continue;
      scan.points.push_back({((range + random.Normal(scanner.noise)) * direction).cast<float>(),
                             100, static_cast<float>(phase * scanner.seconds)});
    }
  }
  return scan;
}

}  // namespace stillmap::test
