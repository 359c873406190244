#include "stillmap/robot/navigation/horizon.h"

namespace stillmap::robot {
namespace {

constexpr double kStepSeconds = ToSeconds(kControlPeriod);
// Of the gap between command and speed, the share that the motors close in a step.
constexpr double kResponse = 0.5;
constexpr double kMaxReversingSpeed = 0.2;

constexpr double kPositionWeight = 10;
// Beyond this the pull no longer grows, so that a robot which falls behind does not force its way.
constexpr double kPositionScaleMetres = 0.3;
constexpr double kHeadingWeight = 5;
constexpr double kEffortWeight = 0.3;
constexpr double kChangeWeight = 1;
constexpr double kObstacleWeight = 0.3;
constexpr double kMoverWeight = 1;
constexpr double kLeastGapMetres = 0.075;
constexpr double kTrespassWeight = 1000;
// A mover may leave its straight line by so much in a second.
constexpr double kStrayMetres = 0.1;

struct Penalty {
  double cost = 0;
  double slope = 0;
};

// By the gap between the robot's skin and an obstacle. The least gap is a steep wall and not a
// constraint, which a robot that starts too near could not meet.
Penalty Repulsion(double gap, double weight) {
  constexpr double kThesisRadius = 0.225;
  constexpr double kScale = 0.1;
  const double distance = std::max(gap, kLeastGapMetres) + kThesisRadius;
  const double growth = std::exp(kScale / (distance * distance));
  const double slope =
      -4 * weight * (growth - 1) * growth * kScale / (distance * distance * distance);
  const double inside = std::min(gap - kLeastGapMetres, 0.0);
  return {weight * (growth - 1) * (growth - 1) + inside * (slope + kTrespassWeight * inside),
          slope + 2 * kTrespassWeight * inside};
}

// What a step's state costs, with the derivatives.
struct Stage {
  double cost = 0;
  Vector3d by_position = Vector3d::Zero();
  double by_yaw = 0;
  double by_pan = 0;
};

Stage StageOf(const Horizon& horizon, int step, const BaseState& state) {
  constexpr double kMoverReachMetres = 1.5;
  const auto& [body, start, aim, clearance, movers] = horizon;
  const Vector3d miss = state.position - aim.positions[step];
  const double root = std::sqrt(1 + miss.squaredNorm() / std::pow(kPositionScaleMetres, 2));
  const double turn = state.Heading() - aim.heading;
  const double veer = aim.course ? state.yaw - *aim.course : 0;
  Stage stage{2 * kPositionWeight * std::pow(kPositionScaleMetres, 2) * (root - 1) +
                  kHeadingWeight * (turn * turn + veer * veer),
              2 * kPositionWeight / root * miss, 2 * kHeadingWeight * (turn + veer),
              2 * kHeadingWeight * turn};

  const Clearance::Sample room = clearance.At(state.position);
  const Penalty still = Repulsion(room.metres - body.radius, kObstacleWeight);
  stage.cost += still.cost;
  stage.by_position += still.slope * room.gradient;
  const double seconds = (step + 1) * kStepSeconds;
  for (const TrackedMover& mover : movers) {
    const Vector2d away = mover.WayTo(state.position, seconds);
    const double gap = away.norm() - body.radius - TrackedMover::kRadius - kStrayMetres * seconds;
    if (gap > kMoverReachMetres) continue;
    const Penalty moving = Repulsion(gap, kMoverWeight);
    stage.cost += moving.cost;
    stage.by_position.head<2>() += moving.slope * away.normalized();
  }
  return stage;
}

// Each of the two, and their sum.
void LimitTurnRates(double limit, double& base, double& pan) {
  const double half_difference = std::clamp((base - pan) / 2, -limit / 2, limit / 2);
  base = std::clamp(base, -limit, limit);
  pan = std::clamp(pan, -limit, limit);
  if (std::abs(base + pan) <= limit) return;
  const double half_sum = std::copysign(limit / 2, base + pan);
  base = half_sum + half_difference;
  pan = half_sum - half_difference;
}

}  // namespace

double Horizon::Cost(const Commands& commands, Commands& gradient) const {
  std::array<Stage, kHorizonSteps> stages;
  std::array<Eigen::Matrix2d, kHorizonSteps> turns;
  Commands rates;
  Commands gaps;
  BaseState now = state;
  double cost = kEffortWeight * commands.squaredNorm();
  for (int step = 0; step < kHorizonSteps; ++step) {
    gaps.col(step) = commands.col(step) - now.rates;
    rates.col(step) = now.rates += kResponse * gaps.col(step);
    turns[step] = Eigen::Rotation2Dd(now.yaw).toRotationMatrix();
    now.position.head<2>() += kStepSeconds * turns[step] * now.rates.head<2>();
    now.position.z() += kStepSeconds * now.rates[kUp];
    now.yaw += kStepSeconds * now.rates[kTurn];
    now.pan += kStepSeconds * now.rates[kPanning];
    stages[step] = StageOf(*this, step, now);
    cost += stages[step].cost;
  }

  Stage later;
  Rates by_rates = Rates::Zero();
  for (int step = kHorizonSteps - 1; step >= 0; --step) {
    later.by_position += stages[step].by_position;
    later.by_yaw += stages[step].by_yaw;
    later.by_pan += stages[step].by_pan;
    const Vector2d pull = turns[step].transpose() * later.by_position.head<2>();
    by_rates +=
        kStepSeconds * Rates(pull.x(), pull.y(), later.by_position.z(), later.by_yaw, later.by_pan);
    later.by_yaw +=
        kStepSeconds * (pull.y() * rates(kForward, step) - pull.x() * rates(kLeft, step));
    const Rates by_gap = kResponse * by_rates + 2 * kChangeWeight * gaps.col(step);
    gradient.col(step) = by_gap + 2 * kEffortWeight * commands.col(step);
    by_rates -= by_gap;
  }
  return cost + kChangeWeight * gaps.squaredNorm();
}

Commands Horizon::Limited(Commands commands) const {
  if (!body.Slides()) {
    commands.row(kLeft).setZero();
    commands.row(kForward) = commands.row(kForward).cwiseMax(-kMaxReversingSpeed);
  }
  if (!body.Flies()) commands.row(kUp).setZero();
  if (!body.TurnsBase()) commands.row(kTurn).setZero();
  if (!body.Pans()) commands.row(kPanning).setZero();
  for (auto command : commands.colwise()) {
    const double speed = command.head<3>().norm();
    if (speed > aim.max_speed) command.head<3>() *= aim.max_speed / speed;
    LimitTurnRates(body.max_turn_rate, command[kTurn], command[kPanning]);
  }
  return commands;
}

}  // namespace stillmap::robot
