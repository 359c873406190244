#include "stillmap/sim/world/floor_plan.h"

#include <queue>

namespace stillmap::sim {
namespace {

constexpr float kDiagonal = std::numbers::sqrt2_v<float>;
// Routes bend away from obstacles that are nearer than their radius plus this.
constexpr float kComfort = 0.7F;

struct Step {
  int offset;
  float length;
};

// The first four lead to cells that come earlier in memory.
std::array<Step, 8> Steps(int width) {
  return {{{-1, 1},
           {-width, 1},
           {-width - 1, kDiagonal},
           {-width + 1, kDiagonal},
           {1, 1},
           {width, 1},
           {width + 1, kDiagonal},
           {width - 1, kDiagonal}}};
}

}  // namespace

FloorPlan::FloorPlan(const VoxelGrid& grid, float bottom, float top)
    : cell_size_(grid.voxel_size()), origin_(grid.CentreOf(grid.bounds().min()).head<2>()) {
  const Vector3i size = grid.bounds().sizes() + Vector3i::Ones();
  clearance_.Assign(size.x(), size.y(), 0);
  has_floor_.Assign(size.x(), size.y(), 0);
  for (int y = 1; y < size.y() - 1; ++y) {
    for (int x = 1; x < size.x() - 1; ++x) {
      const Vector2i column = grid.bounds().min().head<2>() + Vector2i(x, y);
      has_floor_(x, y) = static_cast<std::uint8_t>(grid.HasFloor(column));
      const bool is_free = (grid.FlagsBetween(column, bottom, top) & VoxelGrid::kOccupied) == 0;
      if (is_free && has_floor_(x, y) != 0) clearance_(x, y) = INFINITY;
    }
  }
  MeasureClearance();
}

// A chamfer transform, which overestimates by 8% at most.
void FloorPlan::MeasureClearance() {
  const std::array<Step, 8> steps = Steps(clearance_.width());
  const auto relax = [&](int cell, std::span<const Step> earlier) {
    float& own = clearance_[cell];
    if (own == 0) return;
    for (const auto& [offset, length] : earlier) {
      own = std::min(own, clearance_[cell + offset] + length);
    }
  };
  for (int cell = 0; cell < clearance_.size(); ++cell) relax(cell, std::span(steps).first(4));
  for (int cell = clearance_.size() - 1; cell >= 0; --cell) relax(cell, std::span(steps).last(4));
  for (float& cells : clearance_.pixels()) cells = std::max(cells - 0.5F, 0.F) * cell_size_;
}

std::optional<int> FloorPlan::CellOf(const Vector2f& point) const {
  const Vector2i cell = ((point - origin_) / cell_size_).array().round().cast<int>();
  if (!clearance_.Contains(cell.x(), cell.y())) return std::nullopt;
  return cell.y() * clearance_.width() + cell.x();
}

Vector2f FloorPlan::CentreOf(int cell) const {
  const int row = cell / clearance_.width();
  return origin_ + cell_size_ * Vector2f(cell % clearance_.width(), row);
}

float FloorPlan::Clearance(const Vector2f& point) const {
  const std::optional<int> cell = CellOf(point);
  return cell ? clearance_[*cell] : 0;
}

bool FloorPlan::HasFloor(const Vector2f& point) const {
  const std::optional<int> cell = CellOf(point);
  return cell && has_floor_[*cell] != 0;
}

std::optional<Vector2f> FloorPlan::MostOpenPoint() const {
  const auto best = std::ranges::max_element(clearance_.pixels());
  if (*best == 0) return std::nullopt;
  return CentreOf(static_cast<int>(best - clearance_.pixels().begin()));
}

std::vector<Vector2f> FloorPlan::Reachable(const Vector2f& from, float radius) const {
  const std::optional<int> start = CellOf(from);
  if (!start || clearance_[*start] == 0) return {};
  std::vector<bool> is_seen(clearance_.size());
  std::vector<int> cells = {*start};
  std::vector<Vector2f> points;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const float here = clearance_[cells[i]];
    if (here >= radius) points.push_back(CentreOf(cells[i]));
    for (const Step& step : Steps(clearance_.width())) {
      const int next = cells[i] + step.offset;
      // From a tight start, the way out is uphill.
      if (is_seen[next] || (clearance_[next] < radius && clearance_[next] <= here)) continue;
      is_seen[next] = true;
      cells.push_back(next);
    }
  }
  return points;
}

std::vector<Vector2f> FloorPlan::Route(const Vector2f& from, const Vector2f& to,
                                       float radius) const {
  const std::optional<int> start = CellOf(from);
  const std::optional<int> goal = CellOf(to);
  if (!start || !goal || clearance_[*start] == 0 || clearance_[*goal] < radius) return {};

  // A* with a greedy heuristic, since a route need not be the very shortest.
  constexpr float kGreed = 1.3F;
  using Entry = std::pair<float, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  std::vector<float> costs(clearance_.size(), INFINITY);
  std::vector<int> parents(clearance_.size(), -1);
  std::vector<bool> is_closed(clearance_.size());
  costs[*start] = 0;
  for (open.emplace(0, *start); !open.empty() && open.top().second != *goal;) {
    const int cell = open.top().second;
    open.pop();
    if (is_closed[cell]) continue;
    is_closed[cell] = true;
    for (const auto& [offset, length] : Steps(clearance_.width())) {
      const int next = cell + offset;
      if (is_closed[next] || (clearance_[next] < radius && clearance_[next] <= clearance_[cell])) {
        continue;
      }
      const float squeeze = std::max(1 - (clearance_[next] - radius) / kComfort, 0.F);
      const float cost = costs[cell] + length * cell_size_ * (1 + 3 * squeeze * squeeze);
      if (cost >= costs[next]) continue;
      costs[next] = cost;
      parents[next] = cell;
      open.emplace(cost + kGreed * (CentreOf(next) - to).norm(), next);
    }
  }
  if (open.empty()) return {};

  std::vector<Vector2f> route = {to};
  for (int cell = parents[*goal]; cell >= 0 && cell != *start; cell = parents[cell]) {
    route.push_back(CentreOf(cell));
  }
  route.push_back(from);
  std::ranges::reverse(route);
  Smooth(radius, route);
  return route;
}

void FloorPlan::Smooth(float radius, std::vector<Vector2f>& route) const {
  constexpr int kRounds = 40;
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 1; i + 1 < route.size(); ++i) {
      const Vector2f relaxed = (route[i - 1] + route[i + 1]) / 2;
      if (Clearance(relaxed) >= radius) route[i] = relaxed;
    }
  }
}

Path::Path(std::vector<Vector2f> points) : points_(std::move(points)), distances_{0} {
  for (std::size_t i = 1; i < points_.size(); ++i) {
    distances_.push_back(distances_.back() + (points_[i] - points_[i - 1]).norm());
  }
}

Vector2f Path::At(float distance) const {
  const std::size_t next = std::ranges::upper_bound(distances_, distance) - distances_.begin();
  if (next == 0) return points_.front();
  if (next == points_.size()) return points_.back();
  const float share = (distance - distances_[next - 1]) / (distances_[next] - distances_[next - 1]);
  return points_[next - 1] + share * (points_[next] - points_[next - 1]);
}

Vector2f Path::AtLaps(double distance) const {
  const double laps = distance / length();
  return At(static_cast<float>((laps - std::floor(laps)) * length()));
}

Path RoundedLoop(const std::vector<Vector2f>& corners, float radius) {
  constexpr int kArcPoints = 64;
  const std::size_t count = corners.size();
  std::vector<Vector2f> points = {(corners[0] + corners[1]) / 2};
  for (std::size_t i = 1; i <= count; ++i) {
    const Vector2f& corner = corners[i % count];
    const Vector2f in = (corner - corners[i - 1]).normalized();
    const Vector2f out = (corners[(i + 1) % count] - corner).normalized();
    for (int k = 0; k <= kArcPoints; ++k) {
      const Vector2f arc = Heading(kPiF / 2 * k / kArcPoints);
      points.emplace_back(corner + radius * ((arc.y() - 1) * in + (1 - arc.x()) * out));
    }
  }
  points.push_back(points.front());
  return Path(std::move(points));
}

}  // namespace stillmap::sim
