#include "stillmap/robot/exploring/frontiers.h"

namespace stillmap::robot {
namespace {

// Of a doorway's width, the inflation leaves only a few cells.
constexpr std::size_t kMinFrontierCells = 3;
// The middle of a longer stretch may be nowhere near it.
constexpr double kMaxStretchMetres = 2;
constexpr double kDroppedMetres = 0.6;

std::vector<int> StretchFrom(const Lattice& lattice, int seed, std::vector<bool>& is_left) {
  const Vector3d origin = lattice.CentreOf(lattice.CellAt(seed));
  const std::vector<Vector3i> steps = lattice.Steps();
  std::vector<int> stretch = {seed};
  is_left[seed] = false;
  for (std::size_t i = 0; i < stretch.size(); ++i) {
    for (const Vector3i& step : steps) {
      const Vector3i next = lattice.CellAt(stretch[i]) + step;
      if (!lattice.Contains(next) || !is_left[lattice.IndexOf(next)] ||
          (lattice.CentreOf(next) - origin).norm() > kMaxStretchMetres) {
        continue;
      }
      is_left[lattice.IndexOf(next)] = false;
      stretch.push_back(lattice.IndexOf(next));
    }
  }
  return stretch;
}

// The one nearest to their middle, of those that have enough of the unknown around them.
std::optional<Vector3d> GoalAmong(const OddsField& space, std::span<const int> stretch) {
  constexpr std::size_t kMaxTried = 12;
  std::vector<Vector3d> points;
  Vector3d middle = Vector3d::Zero();
  for (const int index : stretch) {
    middle += points.emplace_back(space.lattice.CentreOf(space.lattice.CellAt(index)));
  }
  middle /= static_cast<double>(points.size());
  std::ranges::stable_sort(points, {}, [&](const Vector3d& one) { return (one - middle).norm(); });
  for (std::size_t i = 0; i < points.size(); i += points.size() / kMaxTried + 1) {
    if (IsFrontier(space, points[i])) return points[i];
  }
  return std::nullopt;
}

}  // namespace

bool IsFrontier(const OddsField& space, const Vector3d& point) {
  constexpr double kReachMetres = 0.35;
  constexpr double kMinUnknownShare = 0.25;
  int cells = 0;
  int unknown = 0;
  ForEachCell(space.lattice.Around(point, kReachMetres), [&](const Vector3i& cell) {
    if ((space.lattice.CentreOf(cell) - point).norm() > kReachMetres) return;
    ++cells;
    unknown += space.At(cell) == 0 ? 1 : 0;
  });
  return unknown >= kMinUnknownShare * cells;
}

std::vector<Vector3d> FindFrontiers(const OddsField& space, const RouteSearch& search,
                                    const std::function<bool(const Vector3d&)>& is_dropped) {
  const Lattice& lattice = space.lattice;
  std::vector<Vector3i> faces = lattice.Steps();
  std::erase_if(faces, [](const Vector3i& step) { return step.squaredNorm() > 1; });
  std::vector<bool> is_left(lattice.count());
  for (int index = 0; index < lattice.count(); ++index) {
    if (!search.Reaches(index) || !IsFree(space.values[index])) continue;
    const Vector3i cell = lattice.CellAt(index);
    const auto is_unknown = [&](const Vector3i& step) {
      return lattice.Contains(cell + step) && space.At(cell + step) == 0;
    };
    is_left[index] = std::ranges::any_of(faces, is_unknown) && !is_dropped(lattice.CentreOf(cell));
  }

  std::vector<std::pair<std::size_t, Vector3d>> found;
  for (int index = 0; index < lattice.count(); ++index) {
    if (!is_left[index]) continue;
    const std::vector<int> stretch = StretchFrom(lattice, index, is_left);
    if (stretch.size() < kMinFrontierCells) continue;
    if (const auto goal = GoalAmong(space, stretch)) found.emplace_back(stretch.size(), *goal);
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& one) { return one.first; });
  std::vector<Vector3d> goals(found.size());
  std::ranges::transform(found, goals.begin(), [](const auto& one) { return one.second; });
  return goals;
}

void Disappointments::Add(const Vector3d& goal, double weight) {
  for (auto& [place, sum] : places_) {
    if ((place - goal).norm() >= kDroppedMetres) continue;
    sum += weight;
    return;
  }
  places_.emplace_back(goal, weight);
}

bool Disappointments::IsDropped(const Vector3d& point) const {
  return std::ranges::any_of(places_, [&](const auto& place) {
    return place.second >= 1 && (place.first - point).norm() < kDroppedMetres;
  });
}

int Disappointments::CountDropped() const {
  return static_cast<int>(
      std::ranges::count_if(places_, [](const auto& place) { return place.second >= 1; }));
}

}  // namespace stillmap::robot
