#include "stillmap/trials/map_judge.h"

#include "stillmap/robot/space/clearance.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::trials {
namespace {

using Eigen::Vector3d;
using Eigen::Vector3i;
using robot::OddsField;

constexpr double kStrayMetres = 0.15;
constexpr double kMoverReachMetres = 0.5;
constexpr double kSmallestPatchArea = 0.01;

OddsField TruePlan(const sim::VoxelGrid& grid, float bottom, float top) {
  Eigen::AlignedBox3i plane = grid.bounds();
  plane.min().z() = plane.max().z() = 0;
  OddsField plan(robot::Lattice{Eigen::Array3d::Constant(grid.voxel_size())}.Over(plane));
  robot::ForEachCell(plane, [&](const Vector3i& cell) {
    const std::uint8_t flags = grid.FlagsBetween(cell.head<2>(), bottom, top);
    if (flags != 0) {
      plan[cell] = (flags & sim::VoxelGrid::kOccupied) != 0 ? kHit : kMiss;
    }
  });
  return plan;
}

bool WasVisited(const sim::Experiment& experiment, const Vector3d& point) {
  const auto is_near = [&](const sim::MotionKey& key) {
    return key.seconds <= experiment.scenario.duration &&
           (key.position.cast<double>() - point).head<2>().norm() < kMoverReachMetres;
  };
  return std::ranges::any_of(experiment.scene.movers, [&](const sim::Mover& mover) {
    return mover.anchor == sim::Anchor::kWorld && std::ranges::any_of(mover.keys, is_near);
  });
}

// Clears it, and gives its number of cells.
int TakePatch(const Vector3i& seed, robot::Field<std::uint8_t>& marks) {
  std::vector<Vector3i> patch = {seed};
  marks[seed] = 0;
  for (std::size_t i = 0; i < patch.size(); ++i) {
    for (const Vector3i& step : marks.lattice.Steps()) {
      if (const Vector3i next = patch[i] + step; marks.At(next) != 0) {
        marks[patch.emplace_back(next)] = 0;
      }
    }
  }
  return static_cast<int>(patch.size());
}

}  // namespace

MapJudge::MapJudge(const sim::Experiment& experiment, std::size_t robot, const robot::Body& body)
    : flies_(body.Flies()),
      map_from_world_(sim::WorldFromBody(experiment.logs[robot].At(0).position).Inverse()),
      grid_(experiment.scene.world) {
  grid_.FloodInterior(experiment.scene.world.free_point);
  const Eigen::Vector3f start = map_from_world_.Inverse().translation.cast<float>();
  const auto slice = static_cast<float>(robot::VoxelMap::kDronePlanMetres);
  const float bottom = flies_ ? start.z() - slice : sim::FloorPlan::kStepHeight;
  const float top = flies_ ? start.z() + slice : static_cast<float>(body.height);
  truth_ = TruePlan(grid_, bottom,
                    flies_ ? top : top + static_cast<float>(robot::VoxelMap::kHeadroomMetres));

  std::vector<Vector3d> middles;
  for (const Eigen::Vector2f& middle :
       sim::FloorPlan(grid_, bottom, top)
           .Reachable(start.head<2>(), static_cast<float>(body.radius))) {
    middles.emplace_back(middle.x(), middle.y(), 0);
  }
  const robot::Clearance from_middles(OddsField(truth_.lattice), middles);
  for (int index = 0; index < truth_.lattice.count(); ++index) {
    if (from_middles[index] <= body.radius && robot::IsFree(truth_.values[index])) {
      reachable_.push_back(map_from_world_ * truth_.lattice.CentreOf(truth_.lattice.CellAt(index)));
    }
  }
}

double MapJudge::ReachableArea() const {
  return static_cast<double>(reachable_.size()) * truth_.lattice.cell_metres.head<2>().prod();
}

double MapJudge::CoverageOf(const OddsField& plan) const {
  const auto known = std::ranges::count_if(
      reachable_, [&](const Vector3d& point) { return plan.AtPoint(point) != 0; });
  return static_cast<double>(known) / std::max<double>(static_cast<double>(reachable_.size()), 1);
}

MapScore MapJudge::Score(const robot::VoxelMap& map, const sim::Experiment& experiment) const {
  const OddsField plan = map.Plan();
  std::array<int, 3> counts{};
  MapScore score;
  robot::ForEachCell(truth_.lattice.Bounds(), [&](const Vector3i& cell) {
    const Occupancy truth = robot::OccupancyOf(truth_.At(cell));
    const Odds odds = plan.AtPoint(map_from_world_ * truth_.lattice.CentreOf(cell));
    ++counts[static_cast<int>(truth)];
    score.recalls[static_cast<int>(truth)] += robot::OccupancyOf(odds) == truth ? 1 : 0;
  });
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    score.recalls[kind] = counts[kind] > 0 ? score.recalls[kind] / counts[kind] : 1;
  }
  CountStrays(plan, experiment, score);
  if (flies_) score.volume_coverage = VolumeCoverageOf(map.voxels());
  return score;
}

void MapJudge::CountStrays(const OddsField& plan, const sim::Experiment& experiment,
                           MapScore& score) const {
  const robot::Clearance from_truth(truth_);
  const Pose world_from_map = map_from_world_.Inverse();
  robot::Field<std::uint8_t> is_on_mover(plan.lattice);
  robot::ForEachCell(plan.lattice.Bounds(), [&](const Vector3i& cell) {
    const Vector3d point = world_from_map * plan.lattice.CentreOf(cell);
    if (!IsObstacle(plan.At(cell)) || from_truth.At(point).metres <= kStrayMetres ||
        !truth_.lattice.Contains(truth_.lattice.CellOf(point))) {
      return;
    }
    ++score.stray_cells;
    is_on_mover[cell] = WasVisited(experiment, point) ? 1 : 0;
  });
  const double cell_area = plan.lattice.cell_metres.head<2>().prod();
  robot::ForEachCell(plan.lattice.Bounds(), [&](const Vector3i& cell) {
    if (is_on_mover[cell] == 0) return;
    score.movers_left +=
        (TakePatch(cell, is_on_mover) + 0.5) * cell_area > kSmallestPatchArea ? 1 : 0;
  });
}

double MapJudge::VolumeCoverageOf(const OddsField& voxels) const {
  double interior = 0;
  double known = 0;
  robot::ForEachCell(grid_.bounds(), [&](const Vector3i& voxel) {
    if ((grid_[voxel] & sim::VoxelGrid::kInterior) == 0) return;
    ++interior;
    known += voxels.AtPoint(map_from_world_ * grid_.CentreOf(voxel).cast<double>()) != 0 ? 1 : 0;
  });
  return known / std::max(interior, 1.0);
}

}  // namespace stillmap::trials
