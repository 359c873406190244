#include "stillmap/robot/navigation/controller.h"

namespace stillmap::robot {
namespace {

struct Solution {
  Commands commands;
  double cost = 0;
};

// Projected gradient descent, with the step lengths of Barzilai and Borwein.
Solution Descend(const Horizon& horizon, const Commands& start) {
  constexpr int kMaxEvaluations = 80;
  constexpr double kSettled = 1e-3;
  constexpr double kShortestStep = 1e-5;
  constexpr double kLongestStep = 0.5;
  Solution best{horizon.Limited(start)};
  Commands gradient;
  best.cost = horizon.Cost(best.commands, gradient);
  double length = 0.01;
  for (int evaluation = 0; evaluation < kMaxEvaluations; ++evaluation) {
    const Commands tried = horizon.Limited(best.commands - length * gradient);
    const Commands step = tried - best.commands;
    if (step.norm() < kSettled && evaluation > 0) break;
    Commands next_gradient;
    const double cost = horizon.Cost(tried, next_gradient);
    if (!(cost < best.cost)) {
      length /= 4;
      continue;
    }
    const double curvature = step.cwiseProduct(next_gradient - gradient).sum();
    length = curvature > 0 ? std::clamp(step.squaredNorm() / curvature, kShortestStep, kLongestStep)
                           : kLongestStep;
    best = {tried, cost};
    gradient = next_gradient;
  }
  return best;
}

bool CanStop(const Horizon& horizon, const Vector3d& velocity) {
  constexpr double kTickSeconds = 0.05;
  constexpr double kStillGapMetres = 0.03;
  // In a second. A walker may stop dead, and someone who stands may set off.
  constexpr double kStrayMetres = 1;
  const auto& [body, state, aim, clearance, movers] = horizon;
  const double least_room =
      std::min(body.radius + kStillGapMetres, clearance.At(state.position).metres - 1e-3);
  const double stop_seconds = kReactionSeconds + velocity.norm() / kDeceleration;
  Vector3d position = state.position;
  for (int tick = 1; tick * kTickSeconds <= stop_seconds; ++tick) {
    const double seconds = tick * kTickSeconds;
    position += kTickSeconds * velocity.normalized() *
                std::min(velocity.norm(), kDeceleration * (stop_seconds - seconds));
    const auto is_run_into = [&](const TrackedMover& mover) {
      const Vector2d away = mover.WayTo(position, seconds);
      return away.norm() < body.radius + TrackedMover::kRadius + kStrayMetres * seconds &&
             away.dot(velocity.head<2>()) < 0;
    };
    if (clearance.At(position).metres < least_room || std::ranges::any_of(movers, is_run_into)) {
      return false;
    }
  }
  return true;
}

// A walker who is expected to pass may turn towards the robot, so it does not make for where
// someone is now, either.
bool KeepsOffMovers(const Horizon& horizon, const Vector3d& velocity) {
  constexpr double kGapMetres = 0.15;
  constexpr double kBearingError = 0.3;  // Legs are not where the body is.
  return std::ranges::all_of(horizon.movers, [&](const TrackedMover& mover) {
    const Vector2d away = mover.WayTo(horizon.state.position, 0);
    const double speed =
        kBearingError * velocity.norm() - away.normalized().dot(velocity.head<2>());
    const double oncoming = std::max(away.normalized().dot(mover.velocity.head<2>()), 0.0);
    const double seconds = kReactionSeconds + speed / kDeceleration;
    const double way = speed * (kReactionSeconds + seconds) / 2 + oncoming * seconds;
    return speed <= 0 ||
           way + kGapMetres < away.norm() - horizon.body.radius - TrackedMover::kRadius;
  });
}

}  // namespace

Rates Controller::Step(const Horizon& horizon) {
  Commands shifted;
  shifted << plan_.rightCols<kHorizonSteps - 1>(), plan_.rightCols<1>();
  Solution best = Descend(horizon, shifted);
  // A mover can be passed on either side, or waited for, and descent stays with its first choice.
  if (!horizon.movers.empty()) {
    for (const auto& [forward, left] : {std::pair(0, 0), {1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
      shifted.row(kForward).setConstant(forward * horizon.aim.max_speed / 2);
      shifted.row(kLeft).setConstant(left * horizon.aim.max_speed / 2);
      if (const Solution other = Descend(horizon, shifted); other.cost < best.cost) best = other;
    }
  }
  plan_ = best.commands;
  return plan_.col(0);
}

Rates Braked(const Horizon& horizon, Rates command) {
  const Eigen::Matrix3d map_from_base = horizon.state.FrameFromBase().rotation;
  for (const double share : {1.0, 0.7, 0.45, 0.2}) {
    if (CanStop(horizon, share * map_from_base * command.head<3>())) {
      command.head<3>() *= share;
      return command;
    }
  }
  command.head<3>().setZero();
  return command;
}

Rates Deflected(const Horizon& horizon, Rates command) {
  constexpr double kWeightOfVeering = 0.3;
  const Eigen::Matrix3d map_from_base = horizon.state.FrameFromBase().rotation;
  const Vector3d wanted = command.head<3>();
  const auto loss = [&](const Vector3d& velocity) {
    return (wanted - velocity).dot(wanted) + kWeightOfVeering * (wanted - velocity).squaredNorm();
  };
  Vector3d best = Vector3d::Zero();
  for (const double turn : {0.0, 0.25, -0.25, 0.5, -0.5, 0.8, -0.8, 1.1, -1.1, 1.4, -1.4}) {
    for (const double share : {1.0, 0.85, 0.7, 0.55, 0.4, 0.25}) {
      const Vector3d tried = share * (Eigen::AngleAxisd(turn, Vector3d::UnitZ()) * wanted);
      if (loss(tried) < loss(best) && KeepsOffMovers(horizon, map_from_base * tried) &&
          CanStop(horizon, map_from_base * tried)) {
        best = tried;
      }
    }
  }
  command.head<3>() = best;
  return command;
}

}  // namespace stillmap::robot
