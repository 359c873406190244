#pragma once

#include <optional>
#include <vector>

#include "stillmap/sim/scene/random.h"
#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::sim {

// The true free space at some heights, seen from above, for planning the routes of scripted robots
// and people.
class FloorPlan {
 public:
  // Anything lower is walked or rolled over.
  static constexpr float kStepHeight = 0.05F;

  // Places with no floor below them count as blocked.
  FloorPlan(const VoxelGrid& grid, float bottom, float top);

  // The distance to the nearest obstacle.
  float Clearance(const Vector2f& point) const;
  bool HasFloor(const Vector2f& point) const;
  std::optional<Vector2f> MostOpenPoint() const;

  // The middles of the cells that something of this radius can reach from `from`.
  std::vector<Vector2f> Reachable(const Vector2f& from, float radius) const;
  // A smooth route that prefers the open, with points about a cell apart. Empty if there is none.
  std::vector<Vector2f> Route(const Vector2f& from, const Vector2f& to, float radius) const;

 private:
  std::optional<int> CellOf(const Vector2f& point) const;
  Vector2f CentreOf(int cell) const;
  void MeasureClearance();
  void Smooth(float radius, std::vector<Vector2f>& route) const;

  float cell_size_;
  Vector2f origin_;
  Image<float> clearance_;  // Its rim is blocked, so every free cell has eight neighbours.
  Image<std::uint8_t> has_floor_;
};

// A polyline that is read by distance.
class Path {
 public:
  explicit Path(std::vector<Vector2f> points);

  float length() const { return distances_.back(); }
  // The ends hold beyond the length.
  Vector2f At(float distance) const;
  // Of a closed path, which repeats in both directions.
  Vector2f AtLaps(double distance) const;

 private:
  std::vector<Vector2f> points_;
  std::vector<float> distances_;
};

// A closed path from the middle of its first side, with its right angles rounded.
Path RoundedLoop(const std::vector<Vector2f>& corners, float radius);

}  // namespace stillmap::sim
