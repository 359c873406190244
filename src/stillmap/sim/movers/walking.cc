#include "stillmap/sim/movers/walking.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"

namespace stillmap::sim {
namespace {

constexpr auto kTick = static_cast<float>(Trace::kTickSeconds);
constexpr float kAcceleration = 1.6F;
constexpr float kTurnRate = 2.8F;
// Swinging arms and loads reach beyond the body.
constexpr float kElbowRoom = 0.07F;

struct Stance {
  Vector2f position;
  float heading = 0;
  float gait_seconds = 0;
  float gait_weight = 0;
};

class Walker {
 public:
  Walker(const Venue& venue, Role& role)
      : venue_(venue),
        group_(*role.group),
        random_(role.random),
        radius_(role.mover.radius + kElbowRoom),
        speed_(Draw(group_.speed)) {
    const Mover& mover = role.mover;
    const float natural = mover.gait_clip < 0 ? 0
                                              : mover.model->clips[mover.gait_clip].ground_speed *
                                                    mover.keys[0].scale;
    natural_speed_ = natural > 0.05F ? natural : speed_;
  }

  std::vector<Stance> FollowRoute() {
    const std::size_t count = group_.route.size();
    const auto stop = [&](std::size_t i) {
      return Eigen::Vector2d(group_.route[i % count].data()).cast<float>().eval();
    };
    // Members of one group start at different stops.
    std::size_t next = std::ranges::count(
        venue_.members, group_.name, [](const Member& m) { return m.movers[0].identity.group; });
    stances_ = {{stop(next), AngleOf(stop(next + 1) - stop(next))}};
    while (stances_.size() < venue_.ticks()) {
      const Vector2f goal = stop(++next);
      if (!Go(goal))
        throw InputError(fmt::format("no way leads to the stop at ({}, {}).", goal.x(), goal.y()));
      Pause(Draw(group_.pause));
    }
    return stances_;
  }

  // Depth first: a leg that meets someone is drawn again, and a dead end takes back the leg before.
  std::vector<Stance> Roam() {
    constexpr int kDrawsForEachLeg = 5;
    const std::optional<Vector2f> start = Goal(std::nullopt, 0);
    if (!start || venue_.plan().Clearance(*start) < radius_ || !venue_.IsClear(*start, radius_, 0))
      return {};
    stances_ = {{*start, random_.Angle()}};
    std::vector<std::size_t> leg_starts;
    int failures = 0;
    for (std::size_t budget = 30 + venue_.ticks() / 5; stances_.size() < venue_.ticks(); --budget) {
      if (budget == 0) return {};
      const std::size_t first = stances_.size();
      const std::optional<Vector2f> goal = Goal(stances_.back().position, first * kTick + 3);
      // Waiting a moment often lets someone else pass.
      if (failures > 1) Pause(random_.Uniform(0.3F, 2));
      const bool went = goal && Go(*goal);
      Pause(Draw(group_.pause));
      if (went && IsClearFrom(first)) {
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
  float Draw(const std::array<double, 2>& range) {
    return static_cast<float>(std::lerp(range[0], range[1], random_.Unit()));
  }

  std::optional<Vector2f> Goal(const std::optional<Vector2f>& from, double seconds) {
    if (const std::optional<Vector3f> seen = venue_.InView(seconds, 0.9F, 6, random_)) {
      return venue_.Walkable(seen->head<2>(), 0.5F, random_);
    }
    return venue_.Walkable(from, 4 + 5 * speed_, random_);
  }

  bool IsClearFrom(std::size_t first) const {
    for (std::size_t tick = first; tick < std::min(stances_.size(), venue_.ticks()); ++tick) {
      if (!venue_.IsClear(stances_[tick].position, radius_, tick)) return false;
    }
    return true;
  }

  void Step(const Vector2f& to, float turn) {
    constexpr float kPivotRadius = 0.15F;
    constexpr float kMaxWeightChange = 0.25F;
    Stance next = stances_.back();
    const float speed = ((to - next.position).norm() + kPivotRadius * std::abs(turn)) / kTick;
    // Slow walkers take shorter steps, which the blend with the resting clip gives.
    const float weight = std::min(std::sqrt(speed / natural_speed_), 1.F);
    next.gait_weight += std::clamp(weight - next.gait_weight, -kMaxWeightChange, kMaxWeightChange);
    next.gait_seconds += kTick * speed / (natural_speed_ * std::max(weight, 0.1F));
    next.position = to;
    next.heading += turn;
    stances_.push_back(next);
  }

  void Pause(float seconds) {
    for (int tick = 0; tick <= static_cast<int>(seconds / kTick); ++tick)
      Step(Vector2f(stances_.back().position), 0);
  }

  bool Go(const Vector2f& goal) {
    constexpr float kLookAhead = 0.4F;
    std::vector<Vector2f> route = venue_.plan().Route(stances_.back().position, goal, radius_);
    if (route.empty()) return false;
    const Path path(std::move(route));
    float speed = 0;
    for (float done = 0; done < path.length() - 0.01F && stances_.size() < venue_.ticks();) {
      const auto bearing = static_cast<float>(
          WrapAngle(AngleOf(path.At(done + kLookAhead) - path.At(done)) - stances_.back().heading));
      const float turn = std::clamp(0.6F * bearing, -kTurnRate * kTick, kTurnRate * kTick);
      const float braking = std::sqrt(kAcceleration * (path.length() - done));
      speed = std::min(
          {speed + kAcceleration * kTick, braking, speed_ * std::max(std::cos(bearing), 0.F)});
      done += speed * kTick;
      Step(path.At(done), turn);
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
  for (const auto& [position, heading, gait_seconds, gait_weight] : stances) {
    mover.keys.push_back({mover.keys.size() * Trace::kTickSeconds, AtHeight(position, 0),
                          Turn(heading), role.mover.keys[0].scale, gait_seconds, gait_weight});
    trace.points.push_back(position);
  }
  Member member{{std::move(mover)}, std::move(trace), {}, {}};
  member.movers.insert(member.movers.end(), role.carried.begin(), role.carried.end());
  return member;
}

}  // namespace stillmap::sim
