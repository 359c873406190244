#pragma once

#include <optional>
#include <vector>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/movers/coverage.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::sim {

// Where something is on the floor, at every tick from time 0.
struct Trace {
  static constexpr double kTickSeconds = 0.1;

  std::vector<Vector2f> points;  // The last one holds from then on.
  float radius = 0;

  const Vector2f& At(std::size_t tick) const { return points[std::min(tick, points.size() - 1)]; }
};

// One person or thing of a group, with the room that it takes.
struct Member {
  std::vector<Mover> movers;  // Itself, and what it carries.
  std::optional<Trace> trace;
  std::vector<std::size_t> voxels;  // Of its swept volume, sorted; empty unless it stays in place.
  CoverageMeter::Silhouettes silhouettes;
};

// The world and all who are in it so far, for finding room for one more.
class Venue {
 public:
  // The grid must have been flooded. Robots count if the experiment has their logs.
  Venue(const Experiment& experiment, const VoxelGrid& grid);

  const Experiment& experiment() const { return experiment_; }
  const FloorPlan& plan() const { return plan_; }
  std::size_t ticks() const { return ticks_; }

  std::vector<Member> members;

  // Whether a circle at `point` keeps clear of everyone at that tick.
  bool IsClear(const Vector2f& point, float radius, std::size_t tick) const;
  // Not within a thing or a closed building. Only the savanna goes on beyond its limits.
  bool IsInTheOpen(const Vector3f& point) const;
  // Tests a swept volume against the world and everyone in it, and fills in the member's claims.
  bool TryToStand(const std::vector<Vector3i>& volume, const Transform& pose, Member& member) const;
  void Claim(const std::vector<Vector3i>& volume, const Transform& pose, Member& member) const;

  Vector2f Anywhere(Region region, Random& random) const;
  // A point that the main camera looks at, if the scenario asks for coverage; now and then nothing.
  std::optional<Vector3f> InView(double seconds, float nearest, float farthest,
                                 Random& random) const;
  // Somewhere that a walker can stand; if possible, near `around`.
  std::optional<Vector2f> Walkable(const std::optional<Vector2f>& around, float within,
                                   Random& random) const;
  bool HasWalkable(const Vector2f& around, float within) const;

 private:
  const Experiment& experiment_;
  const VoxelGrid& grid_;
  FloorPlan plan_;
  std::vector<Vector2f> outline_;
  std::vector<Vector2f> walkable_;
  std::vector<Trace> robots_;
  std::size_t ticks_;
};

}  // namespace stillmap::sim
