#include "stillmap/sim/movers/walking.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/sim/movers/goals.h"

namespace stillmap::sim {
namespace {

constexpr auto kTick = static_cast<float>(Trace::kTickSeconds);
constexpr float kWalkerAcceleration = 2.2F;
constexpr float kTurnRate = 3.5F;
// Swinging arms and loads reach beyond the body.
constexpr float kWalkerElbowRoom = 0.05F;
constexpr int kForesightTicks = 16;

struct Stance {
  Vector2f position;
  float heading = 0;
  Vector2f velocity = Vector2f::Zero();
  float gait_seconds = 0;
  float gait_weight = 0;
};

Vector2f Approach(const Vector2f& velocity, const Vector2f& wanted) {
  const Vector2f change = wanted - velocity;
  return velocity + change * std::min(kWalkerAcceleration * kTick / (change.norm() + 1e-6F), 1.F);
}

// Knows where everyone placed before it will be, and gives way to them all.
class Walker {
 public:
  Walker(const Venue& venue, Role& role)
      : venue_(venue),
        group_(*role.group),
        random_(role.random),
        radius_(role.mover.radius + kWalkerElbowRoom),
        speed_(Draw(group_.speed)) {
    const Mover& mover = role.mover;
    const float natural = mover.gait_clip < 0 ? 0
                                              : mover.model->clips[mover.gait_clip].ground_speed *
                                                    mover.keys[0].scale;
    natural_speed_ = natural > 0.05F ? natural : speed_;
  }

  std::vector<Stance> FollowRoute() {
    const auto stop = [&](std::size_t i) {
      return Eigen::Vector2d(group_.route[i % group_.route.size()].data()).cast<float>().eval();
    };
    // Members of one group start at different stops.
    std::size_t next = std::ranges::count(
        venue_.members, group_.name, [](const Member& m) { return m.movers[0].identity.group; });
    stances_ = {{stop(next), AngleOf(stop(next + 1) - stop(next))}};
    Wait();
    while (!IsDone()) {
      const Vector2f goal = stop(++next);
      if (!Go(goal)) {
        throw InputError(fmt::format("no way leads to the stop at ({}, {}).", goal.x(), goal.y()));
      }
      Pause(Draw(group_.pause));
    }
    return stances_;
  }

  // Depth first: a leg on which it is cornered is drawn again, and a dead end takes back the last.
  std::vector<Stance> Roam() {
    constexpr int kDrawsForEachLeg = 3;
    const std::optional<Stance> start = Start();
    if (!start) return {};
    stances_ = {*start};
    Wait();
    if (was_cornered_) return {};
    std::vector<std::size_t> leg_starts;
    int failures = 0;
    for (std::size_t budget = 10 + venue_.ticks() / 8; !IsDone(); --budget) {
      if (budget == 0) return {};
      const std::size_t first = stances_.size();
      const std::optional<Vector2f> goal =
          ChooseGoal(venue_, group_.roam,
                     {stances_.back().position, stances_.back().heading, speed_, radius_,
                      first * kTick + 3, leg_starts.size()},
                     random_);
      was_cornered_ = false;
      const bool went = goal && Go(*goal);
      Pause(Draw(group_.pause));
      if (went && !was_cornered_) {
        leg_starts.push_back(first);
        failures = 0;
      } else if (++failures < kDrawsForEachLeg || leg_starts.empty()) {
        stances_.resize(first);
      } else {
        stances_.resize(leg_starts.back());
        leg_starts.pop_back();
        failures = 0;
      }
    }
    return stances_;
  }

  float radius() const { return radius_; }

 private:
  bool IsDone() const { return stances_.size() >= venue_.ticks(); }
  float Draw(const std::array<double, 2>& range) {
    return static_cast<float>(std::lerp(range[0], range[1], random_.Unit()));
  }

  std::optional<Stance> Start() {
    if (group_.meets_robot) {
      const auto place = PlaceBeforeRobot(venue_, random_);
      if (!place || !IsFree(place->first, 0)) return std::nullopt;
      return Stance{place->first, place->second};
    }
    const std::optional<Vector2f> start =
        ChooseGoal(venue_, group_.roam, {.position = {}, .speed = speed_}, random_);
    if (!start || !IsFree(*start, 0)) return std::nullopt;
    return Stance{*start, random_.Angle()};
  }

  // Routes keep the whole radius from furniture; a step aside may brush it.
  bool IsFree(const Vector2f& point, std::size_t tick) const {
    return venue_.plan().Clearance(point) >= 0.7F * radius_ && venue_.IsClear(point, radius_, tick);
  }

  // For how many of the next ticks it could aim for this velocity.
  int SafeTicks(const Vector2f& wanted) const {
    // Walls count only until it could have stopped, since its route bends round them.
    constexpr int kBrakingTicks = 4;
    Vector2f position = stances_.back().position;
    Vector2f velocity = stances_.back().velocity;
    for (int ahead = 0; ahead < kForesightTicks; ++ahead) {
      velocity = Approach(velocity, wanted);
      const Vector2f next = position + kTick * velocity;
      if (venue_.plan().Clearance(next) >= 0.7F * radius_) {
        position = next;
      } else if (ahead < kBrakingTicks) {
        return ahead;
      }
      if (!venue_.IsClear(position, radius_, stances_.size() + ahead)) return ahead;
    }
    return kForesightTicks;
  }

  Vector2f GiveWay(const Vector2f& wanted) const {
    constexpr int kDirections = 16;
    constexpr float kCostOfATick = 0.4F;
    const auto cost = [&](const Vector2f& velocity) {
      return kCostOfATick * (kForesightTicks - SafeTicks(velocity)) + (velocity - wanted).norm() +
             0.3F * (velocity - stances_.back().velocity).norm();
    };
    if (SafeTicks(wanted) == kForesightTicks) return wanted;
    Vector2f best = Vector2f::Zero();
    float least = cost(best);
    for (int i = 0; i < 2 * kDirections; ++i) {
      const Vector2f velocity = (i < kDirections ? 0.5F : 1.1F) * speed_ *
                                Heading(AngleOf(wanted) + 2 * kPiF * i / kDirections);
      if (const float own = cost(velocity); own < least) {
        least = own;
        best = velocity;
      }
    }
    return best;
  }

  // A walker stops a second before a signal, and turns to where it came from.
  bool IsSignalling() const {
    const double seconds = stances_.size() * Trace::kTickSeconds;
    return std::ranges::any_of(group_.signals, [&](const Signal& signal) {
      return seconds > signal.time - 1 && seconds < signal.time + signal.length;
    });
  }

  Vector2f WayBack() const {
    const Stance& now = stances_.back();
    const auto earlier = std::find_if(stances_.rbegin(), stances_.rend(), [&](const Stance& one) {
      return (one.position - now.position).norm() > 1.5F;
    });
    if (earlier == stances_.rend()) return Heading(stances_.front().heading);
    return (earlier->position - now.position).normalized();
  }

  void Step(const Vector2f& wanted) {
    while (IsSignalling() && !IsDone()) Stride(WayBack() * speed_, 0);
    while (group_.stop > 0 && stances_.size() * Trace::kTickSeconds >= group_.stop && !IsDone()) {
      Stride(Vector2f::Zero(), 0);
    }
    if (!IsDone()) Stride(wanted, 1);
  }

  // With no `zeal` it only turns that way.
  void Stride(Vector2f wanted, float zeal) {
    constexpr float kPivotRadius = 0.15F;
    constexpr float kMaxWeightChange = 0.25F;
    Stance next = stances_.back();
    const auto bearing_of = [&](const Vector2f& way) {
      return way.norm() < 0.05F * speed_
                 ? 0
                 : static_cast<float>(WrapAngle(AngleOf(way) - next.heading));
    };
    // People turn before they set off, unless they have to dodge.
    const Vector2f eased = zeal * wanted * std::max(std::cos(bearing_of(wanted)), 0.F);
    const Vector2f chosen = GiveWay(eased);
    if (chosen != eased) wanted = chosen;
    const float turn = std::clamp(0.5F * bearing_of(wanted), -kTurnRate * kTick, kTurnRate * kTick);
    next.velocity = Approach(next.velocity, chosen);
    next.position += kTick * next.velocity;
    next.heading += turn;

    // Slow walkers take shorter steps, which the blend with the resting clip gives.
    const float speed = next.velocity.norm() + kPivotRadius * std::abs(turn) / kTick;
    const float weight = std::min(std::sqrt(speed / natural_speed_), 1.F);
    const float onward = next.velocity.dot(Heading(next.heading)) < 0 ? -1 : 1;
    next.gait_weight += std::clamp(weight - next.gait_weight, -kMaxWeightChange, kMaxWeightChange);
    next.gait_seconds += onward * kTick * speed / (natural_speed_ * std::max(weight, 0.1F));
    was_cornered_ = was_cornered_ || !IsFree(next.position, stances_.size());
    stances_.push_back(next);
  }

  void Pause(float seconds) {
    for (int tick = 0; tick <= static_cast<int>(seconds / kTick) && !IsDone(); ++tick) {
      Step(Vector2f::Zero());
    }
  }

  void Wait() {
    const auto ticks = static_cast<std::size_t>(static_cast<float>(group_.wait) / kTick);
    while (group_.wait > 0 && stances_.size() <= ticks + 1 && !IsDone()) Step(Vector2f::Zero());
  }

  // Gives up where its way stays blocked. False if there is no route at all.
  bool Go(const Vector2f& goal) {
    constexpr float kLookAhead = 0.45F;
    constexpr float kArrived = 0.15F;
    constexpr int kPatienceTicks = 20;
    std::vector<Vector2f> route = venue_.plan().Route(stances_.back().position, goal, radius_);
    if (route.empty()) return false;
    const Path path(std::move(route));
    float lead = 0;
    for (int waited = 0; waited < kPatienceTicks && !IsDone(); ++waited) {
      const Vector2f here = stances_.back().position;
      for (; lead < path.length() &&
             (path.At(lead) - here).norm() < kLookAhead * std::max(speed_, 1.F);
           lead += 0.05F) {
        waited = 0;
      }
      const Vector2f way = path.At(lead) - here;
      if (lead >= path.length() && way.norm() < kArrived) break;
      const float braking =
          std::sqrt(kWalkerAcceleration * (way.norm() + std::max(path.length() - lead, 0.F)));
      Step(way.normalized() * std::min(speed_, braking));
    }
    return true;
  }

  const Venue& venue_;
  const GroupSpec& group_;
  Random& random_;
  float radius_;
  float speed_;
  float natural_speed_;
  std::vector<Stance> stances_;
  bool was_cornered_ = false;
};

}  // namespace

std::optional<Member> PlanWalk(const Venue& venue, Role& role) {
  Walker walker(venue, role);
  const std::vector<Stance> stances =
      role.group->route.empty() ? walker.Roam() : walker.FollowRoute();
  if (stances.empty()) return std::nullopt;
  Mover mover = role.mover;
  Trace trace{{}, walker.radius()};
  mover.keys.clear();
  for (const Stance& stance : stances) {
    mover.keys.push_back({mover.keys.size() * Trace::kTickSeconds, AtHeight(stance.position, 0),
                          Turn(stance.heading), role.mover.keys[0].scale, stance.gait_seconds,
                          stance.gait_weight});
    trace.points.push_back(stance.position);
  }
  Member member{{std::move(mover)}, std::move(trace), {}, {}};
  member.movers.insert(member.movers.end(), role.carried.begin(), role.carried.end());
  return member;
}

}  // namespace stillmap::sim
