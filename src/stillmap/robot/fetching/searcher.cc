#include "stillmap/robot/fetching/searcher.h"

#include "stillmap/robot/fetching/stand_point.h"

namespace stillmap::robot {
namespace {

using std::chrono::milliseconds;

// The object map wants five doubtful detections, and a network misses some.
constexpr int kLooksToSeeWell = 6;
constexpr Time kMaxGaze = milliseconds(2500);
constexpr Time kMinVisit = milliseconds(1000);
// A visit may be cut short by someone in the way.
constexpr int kVisitsToEachTop = 2;
constexpr double kSameTopMetres = 0.3;

}  // namespace

Searcher::Searcher(const Description& robot) : robot_(robot) {}

Rates Searcher::Step(const Situation& now) {
  if (is_over_) return Rates::Zero();
  if (const std::optional<Rates> command = recovery_.Step(now, driver_)) {
    visit_.reset();
    if (!recovery_.HasFailed(now)) return *command;
    fault_ = Recovery::FaultOf(now);
    is_over_ = true;
    return Rates::Zero();
  }
  if (!visit_ || HasEnded(*visit_, now)) visit_ = PlanVisit(now);
  is_over_ = !visit_;
  if (!visit_) return Rates::Zero();
  if (const std::optional<Rates> command = DriveToFace(now, robot_, visit_->top, 0, driver_)) {
    return *command;
  }
  visit_->arrived = visit_->arrived.value_or(now.time);
  recovery_.Excuse(now);
  return Rates::Zero();
}

bool Searcher::WasSeenWell(const Vector3d& top, const OddsField& voxels) const {
  const auto shows = [&](const TopView& look) { return tops_.Shows(look, top, voxels); };
  return std::ranges::count_if(looks_, shows) >= kLooksToSeeWell;
}

bool Searcher::HasEnded(const Visit& visit, const Situation& now) const {
  if (visit.arrived && now.time - *visit.arrived >= kMaxGaze) return true;
  if (driver_.is_blocked() && now.time - visit.began >= kMinVisit) return true;
  return WasSeenWell(visit.top, now.map.voxels());
}

// To the nearest top that is left, and that some place shows.
std::optional<Searcher::Visit> Searcher::PlanVisit(const Situation& now) {
  const OddsField& voxels = now.map.voxels();
  std::vector<Vector3d> left = tops_.In(voxels);
  std::erase_if(left, [&](const Vector3d& top) {
    const auto is_same = [&](const Vector3d& one) { return (one - top).norm() < kSameTopMetres; };
    return std::ranges::count_if(visited_, is_same) >= kVisitsToEachTop || WasSeenWell(top, voxels);
  });
  const OddsField space = now.map.Space();
  const Clearance clearance(space, now.returns);
  const RouteSearch search(space, clearance, now.state.position, InflationOf(robot_.body));
  std::optional<std::pair<Route, Vector3d>> best;
  for (const Vector3d& top : left) {
    const std::optional<Vector3d> place = PlaceToSee(top, tops_, now, search);
    std::optional<Route> route = place ? search.RouteTo(*place) : std::nullopt;
    if (route && (!best || route->length() < best->first.length())) best = {std::move(*route), top};
  }
  if (!best) return std::nullopt;
  driver_.Follow(std::move(best->first));
  visited_.push_back(best->second);
  return Visit{best->second, now.time};
}

}  // namespace stillmap::robot
