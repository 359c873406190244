#include "stillmap/robot/navigation/route_search.h"

#include <queue>

namespace stillmap::robot {
namespace {

// A route goes a little out of its way for so much more room.
constexpr float kComfortMetres = 0.3F;
constexpr double kLongestShortcutMetres = 3;

struct Move {
  Vector3i step;
  int offset;
  float metres;
};

// The first and the last are to opposite corners.
std::vector<Move> MovesIn(const Lattice& lattice) {
  std::vector<Move> moves;
  for (const Vector3i& step : lattice.Steps()) {
    moves.push_back({step, step.dot(lattice.Strides()),
                     static_cast<float>(lattice.cell_metres.x()) * step.cast<float>().norm()});
  }
  return moves;
}

}  // namespace

RouteSearch::RouteSearch(const OddsField& space, const Clearance& clearance, const Vector3d& start,
                         double inflation)
    : space_(space),
      clearance_(clearance),
      start_(start),
      inflation_(static_cast<float>(inflation)),
      parents_(space.lattice.count(), -1) {
  const Vector3i first = space.lattice.CellOf(start);
  if (space.lattice.Contains(first)) Search(space.lattice.IndexOf(first));
}

void RouteSearch::Search(int first) {
  // So that a robot which has been pushed off the known cells still finds them.
  constexpr float kEscapeMetres = 0.3F;
  const Lattice& lattice = space_.lattice;
  const std::vector<Move> moves = MovesIn(lattice);
  std::vector<float> costs(parents_.size(), INFINITY);
  std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>
      queue;
  parents_[first] = first;
  costs[first] = 0;
  queue.emplace(0, first);
  while (!queue.empty()) {
    const auto [cost, index] = queue.top();
    queue.pop();
    if (cost > costs[index]) continue;
    const Vector3i cell = lattice.CellAt(index);
    const bool is_inside =
        lattice.Contains(cell + moves.front().step) && lattice.Contains(cell + moves.back().step);
    for (const auto& [step, offset, metres] : moves) {
      const int next = index + offset;
      if (!(is_inside || lattice.Contains(cell + step)) || costs[next] <= cost + metres) continue;
      const float room = clearance_[next];
      if (room < inflation_ && room <= clearance_[index]) continue;
      if (!IsFree(space_.values[next]) && cost > kEscapeMetres) continue;
      const float lack = std::clamp(1 - (room - inflation_) / kComfortMetres, 0.F, 1.F);
      const float total = cost + metres * (1 + 2 * lack * lack);
      if (total >= costs[next]) continue;
      costs[next] = total;
      parents_[next] = index;
      queue.emplace(total, next);
    }
  }
}

bool RouteSearch::Reaches(const Vector3d& point) const {
  const Vector3i cell = space_.lattice.CellOf(point);
  return space_.lattice.Contains(cell) && Reaches(space_.lattice.IndexOf(cell));
}

std::optional<Route> RouteSearch::RouteTo(const Vector3d& goal) const {
  if (!Reaches(goal)) return std::nullopt;
  const Lattice& lattice = space_.lattice;
  std::vector<int> cells = {lattice.IndexOf(lattice.CellOf(goal))};
  while (parents_[cells.back()] != cells.back()) cells.push_back(parents_[cells.back()]);
  std::ranges::reverse(cells);

  // Steps between cells give way to straight legs that have as much room.
  const auto longest = static_cast<std::size_t>(kLongestShortcutMetres / lattice.cell_metres.x());
  const auto centre = [&](std::size_t i) { return lattice.CentreOf(lattice.CellAt(cells[i])); };
  std::vector<Vector3d> corners = {start_};
  for (std::size_t from = 0; from + 1 < cells.size();) {
    std::size_t to = from + 1;
    float room =
        std::min({clearance_[cells[from]], clearance_[cells[to]], inflation_ + kComfortMetres});
    for (; to + 1 < cells.size() && to < from + longest; ++to) {
      room = std::min(room, clearance_[cells[to + 1]]);
      if (!HasRoom(centre(from), centre(to + 1), room)) break;
    }
    corners.push_back(centre(from = to));
  }
  return Route(std::move(corners));
}

std::optional<Vector3d> RouteSearch::NearestTo(const Vector3d& point) const {
  const Lattice& lattice = space_.lattice;
  std::optional<Vector3d> nearest;
  for (int index = 0; index < lattice.count(); ++index) {
    if (!Reaches(index)) continue;
    const Vector3d centre = lattice.CentreOf(lattice.CellAt(index));
    if (!nearest || (centre - point).squaredNorm() < (*nearest - point).squaredNorm()) {
      nearest = centre;
    }
  }
  return nearest;
}

bool RouteSearch::HasRoom(const Vector3d& from, const Vector3d& to, double room) const {
  const Lattice& lattice = space_.lattice;
  const double side = lattice.cell_metres.x();
  const int count = static_cast<int>((to - from).norm() / side) + 1;
  for (int i = 1; i < count; ++i) {
    const int index = lattice.IndexOf(lattice.CellOf(from + (to - from) * i / count));
    if (!IsFree(space_.values[index]) || clearance_[index] < room - side / 2) return false;
  }
  return true;
}

}  // namespace stillmap::robot
