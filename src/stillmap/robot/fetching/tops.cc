#include "stillmap/robot/fetching/tops.h"

#include <map>

namespace stillmap::robot {
namespace {

constexpr double kCupMetres = 0.08;
constexpr double kLowestTopMetres = 0.3;
constexpr int kCellsAlongPiece = 6;
// Fewer are a chair's back, or noise.
constexpr std::size_t kMinCellsOfPiece = 9;

double RangeOf(const Camera& camera) {
  constexpr double kPixelsToDetect = 15;
  // Networks and the object map both reduce a large image.
  constexpr double kShareOfWidth = 1.0 / 36;
  const double pixels = std::max(kPixelsToDetect, kShareOfWidth * camera.width());
  return std::min(kCupMetres * camera.intrinsics().fx / pixels, kSightMetres);
}

// The upper face of the highest obstacle over a cell, unless that goes on above the map.
std::optional<Vector3d> SummitOver(Vector3i voxel, const OddsField& voxels) {
  const Lattice& lattice = voxels.lattice;
  voxel.z() = lattice.Bounds().max().z();
  if (IsObstacle(voxels.At(voxel))) return std::nullopt;
  for (; lattice.Contains(voxel); --voxel.z()) {
    if (!IsObstacle(voxels.At(voxel))) continue;
    return lattice.CentreOf(voxel) + lattice.cell_metres.z() / 2 * Vector3d::UnitZ();
  }
  return std::nullopt;
}

}  // namespace

Tops::Tops(const Description& robot) : view_(robot), range_(RangeOf(robot.camera_unit.camera)) {}

std::vector<Vector3d> Tops::In(const OddsField& voxels) const {
  Eigen::AlignedBox3i plane = voxels.lattice.Bounds();
  plane.max().z() = plane.min().z();
  std::map<std::pair<int, int>, std::vector<Vector3d>> pieces;
  ForEachCell(plane, [&](const Vector3i& cell) {
    const std::optional<Vector3d> summit = SummitOver(cell, voxels);
    if (!summit || summit->z() < kLowestTopMetres || summit->z() > view_.height - kCupMetres) {
      return;
    }
    const Vector3i piece = (cell - plane.min()) / kCellsAlongPiece;
    pieces[{piece.x(), piece.y()}].push_back(*summit);
  });
  std::vector<Vector3d> tops;
  for (const auto& [piece, summits] : pieces) {
    if (summits.size() < kMinCellsOfPiece) continue;
    Vector3d sum = Vector3d::Zero();
    for (const Vector3d& summit : summits) sum += summit;
    tops.emplace_back(sum / summits.size());
  }
  return tops;
}

bool Tops::Shows(const TopView& look, const Vector3d& top, const OddsField& voxels) const {
  // What the image's edge cuts off counts for little.
  constexpr double kRimRadians = 0.1;
  const Vector3d eye = look.position + view_.height * Vector3d::UnitZ();
  const Vector3d cup = top + kCupMetres * Vector3d::UnitZ();
  const Vector3d way = cup - eye;
  if (way.norm() > range_) return false;
  const double aside = TurnBetween(look.heading + view_.bearing, BearingOf(way));
  const double elevation = std::atan2(way.z(), way.head<2>().norm());
  return std::abs(aside) < view_.width / 2 - kRimRadians &&
         elevation > view_.lowest + kRimRadians && elevation < view_.highest &&
         ObstaclesBetween(voxels, eye, cup) == 0;
}

TopView Tops::Facing(const Vector3d& top, const Vector3d& from) const {
  return {from, BearingOf(top - from) - view_.bearing};
}

int ObstaclesBetween(const OddsField& voxels, const Vector3d& eye, const Vector3d& point) {
  constexpr double kStepMetres = 0.04;
  constexpr double kThingRadiusMetres = 0.2;
  const Vector3d way = point - eye;
  int count = 0;
  for (double along = 0; along < way.norm() - kThingRadiusMetres; along += kStepMetres) {
    count += IsObstacle(voxels.AtPoint(eye + along * way.normalized())) ? 1 : 0;
  }
  return count;
}

}  // namespace stillmap::robot
