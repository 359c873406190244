#include "stillmap/robot/exploring/tour.h"

#include "stillmap/robot/space/patches.h"

namespace stillmap::robot {
namespace {

constexpr double kWaypointSpacingMetres = 1;
constexpr double kDiscountPerMetre = 0.25;
// The camera does not see what is at the robot's feet.
constexpr double kStandOffMetres = 0.8;
constexpr std::size_t kMaxCandidates = 48;

class TourPlanner {
 public:
  TourPlanner(const OddsField& space, const Description& robot, const ExplorationMethod& method,
              double heading)
      : lookout_(space, FieldOfView(robot), method.utility),
        view_(robot),
        method_(method),
        heading_(heading) {}

  Tour Rate(const Vector3d& goal, const Route& whole) {
    Tour tour{goal, whole.CutAt(std::max(whole.length() - kStandOffMetres, 0.0))};
    const auto legs = static_cast<int>(std::ceil(tour.route.length() / kWaypointSpacingMetres));
    for (int i = 0; i <= legs; ++i) {
      const double distance = tour.route.length() * i / std::max(legs, 1);
      const double course = whole.CourseAt(distance).value_or(heading_ + view_.bearing);
      tour.waypoints.push_back({distance, course - view_.bearing});
    }
    const bool is_by_goal = method_.score == PathScore::kGoal;
    tour.score = Walk(tour, is_by_goal ? legs : 0, is_by_goal || method_.levels.plans_headings);
    return tour;
  }

  // The score of the waypoints from `first` on, each without what those before it see.
  double Walk(Tour& tour, int first, bool chooses_headings) {
    const bool is_discounted = method_.score <= PathScore::kDiscountedSum;
    lookout_.ForgetClaims();
    double heading = heading_;
    double sum = 0;
    double weights = 0;
    for (TourStop& waypoint : std::span(tour.waypoints).subspan(first)) {
      const Vector3d place = tour.route.At(waypoint.distance);
      const GainByHeading panorama = lookout_.From(place, tour.goal);
      if (chooses_headings) {
        waypoint = {waypoint.distance,
                    panorama.Best(first > 0 ? waypoint.heading : heading).heading, true};
      }
      heading = waypoint.heading;
      const double weight = is_discounted ? std::exp(-kDiscountPerMetre * waypoint.distance) : 1;
      sum += weight * panorama.WorthAt(heading);
      weights += weight;
      lookout_.Claim(place, heading);
    }
    return method_.score == PathScore::kDiscountedMean ? sum / weights : sum;
  }

 private:
  Lookout lookout_;
  FieldOfView view_;
  const ExplorationMethod& method_;
  double heading_;
};

std::vector<Vector3d> NearReturns(const Situation& now) {
  constexpr double kReachMetres = 3;
  std::vector<Vector3d> returns = now.returns;
  std::erase_if(returns, [&](const Vector3d& point) {
    return (point - now.state.position).norm() > kReachMetres;
  });
  return returns;
}

OddsField WithoutSmallThings(OddsField plan) {
  for (const std::vector<Vector3i>& patch : SmallPatchesIn(plan)) {
    for (const Vector3i& cell : patch) plan[cell] = kMiss;
  }
  return plan;
}

}  // namespace

std::optional<Tour> PlanTour(const Situation& now, const Description& robot,
                             const ExplorationMethod& method,
                             const Disappointments& disappointments) {
  const OddsField known = now.map.Space();
  TourPlanner planner(known, robot, method, now.state.Heading());
  std::optional<Tour> best;
  const auto consider_all = [&](const OddsField& space, std::span<const Vector3d> returns) {
    const Clearance clearance(space, returns);
    const RouteSearch search(space, clearance, now.state.position, InflationOf(robot.body));
    std::vector<Vector3d> goals = FindFrontiers(
        space, search, std::bind_front(&Disappointments::IsDropped, &disappointments));
    goals.resize(std::min(goals.size(), kMaxCandidates));
    for (const Vector3d& goal : goals) {
      const std::optional<Route> route = search.RouteTo(goal);
      if (!route) continue;
      Tour tour = planner.Rate(goal, *route);
      if (!best || tour.score > best->score) best = std::move(tour);
    }
  };
  const std::vector<Vector3d> returns = NearReturns(now);
  consider_all(known, returns);
  // What only the scanner sees, or any small thing, may be someone in the last door.
  if (!best && !returns.empty()) consider_all(known, {});
  if (!best && !robot.body.Flies()) consider_all(WithoutSmallThings(known), {});
  if (best && method.score == PathScore::kGoal && method.levels.plans_headings) {
    planner.Walk(*best, 0, true);
  }
  return best;
}

}  // namespace stillmap::robot
