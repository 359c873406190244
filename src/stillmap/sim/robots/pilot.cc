#include "stillmap/sim/robots/pilot.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/robots/start_pose.h"

namespace stillmap::sim {
namespace {

class HoldPilot final : public Pilot {
 public:
  explicit HoldPilot(const PilotBriefing& briefing)
      : start_(ChooseStart(briefing, PlanFor(briefing))) {}

  JointState Start() override { return {start_}; }
  Order Next(std::size_t /*step*/, const JointState& /*own*/,
             std::span<const RobotLog> /*logs*/) override {
    return {{start_}, {}, {}};
  }

 private:
  Joints start_;
};

class ScriptPilot final : public Pilot {
 public:
  explicit ScriptPilot(const RobotSpec& robot) : mode_(robot.drive.mode) {
    for (const Waypoint& waypoint : robot.drive.waypoints) {
      Joints& joints = keys_.emplace_back().position;
      joints << Eigen::Vector3d(waypoint.position.data()), Eigen::Vector3d(waypoint.angles.data()),
          waypoint.pan;
      times_.push_back(waypoint.time);
      CheckJoints(robot.kind, joints);
    }
    for (std::size_t i = 1; i + 1 < keys_.size() && mode_ != DriveMode::kTeleport; ++i) {
      const Joints before = keys_[i].position - keys_[i - 1].position;
      const Joints after = keys_[i + 1].position - keys_[i].position;
      // A joint that pauses or turns back at a waypoint must not overshoot it.
      const Joints slowest = (before.abs() / (times_[i] - times_[i - 1]))
                                 .min(after.abs() / (times_[i + 1] - times_[i]));
      keys_[i].velocity = (before * after > 0).select(after.sign() * slowest, 0);
    }
  }

  JointState Start() override { return keys_.front(); }

  Order Next(std::size_t step, const JointState& /*own*/,
             std::span<const RobotLog> /*logs*/) override {
    const JointState state = At(SecondsOfStep(step));
    const Setpoint setpoint{state.position, state.velocity};
    if (mode_ == DriveMode::kWaypoints) return {setpoint, {}, {}};
    return {setpoint, {}, LogEntry{state, setpoint, false, true}};
  }

 private:
  void CheckJoints(RobotKind kind, const Joints& joints) const {
    const double tilt = joints.segment<2>(kRoll).abs().maxCoeff();
    // Without physics a robot is only a mount for its sensors, and may take any pose.
    if (mode_ != DriveMode::kWaypoints) return;
    if (tilt > (kind == RobotKind::kDrone ? kMaxTilt : 0) || (!Flies(kind) && joints[kZ] != 0) ||
        (kind != RobotKind::kOmni && joints[kPan] != 0)) {
      throw InputError("a waypoint lies beyond the limits of this kind of robot's joints.");
    }
  }

  // Quintic pieces with no acceleration at the waypoints, so that an IMU sees no jump.
  JointState At(double seconds) const {
    const std::size_t next = std::ranges::upper_bound(times_, seconds) - times_.begin();
    if (next == 0) return keys_.front();
    if (next == keys_.size() || mode_ == DriveMode::kTeleport) return keys_[next - 1];
    const double span = times_[next] - times_[next - 1];
    const double t = (seconds - times_[next - 1]) / span;
    const Joints gap = keys_[next].position - keys_[next - 1].position;
    const Joints v0 = keys_[next - 1].velocity * span;
    const Joints v1 = keys_[next].velocity * span;
    const Joints c3 = 10 * gap - 6 * v0 - 4 * v1;
    const Joints c4 = -15 * gap + 8 * v0 + 7 * v1;
    const Joints c5 = 6 * gap - 3 * v0 - 3 * v1;
    return {keys_[next - 1].position + t * (v0 + t * t * (c3 + t * (c4 + t * c5))),
            (v0 + t * t * (3 * c3 + t * (4 * c4 + t * 5 * c5))) / span,
            t * (6 * c3 + t * (12 * c4 + t * 20 * c5)) / (span * span)};
  }

  DriveMode mode_;
  std::vector<double> times_;
  std::vector<JointState> keys_;
};

class ReplayPilot final : public Pilot {
 public:
  ReplayPilot(RobotLog log, ReplayControl control) : log_(std::move(log)), control_(control) {}

  JointState Start() override { return log_.steps.front().state; }

  Order Next(std::size_t step, const JointState& /*own*/,
             std::span<const RobotLog> /*logs*/) override {
    const LogEntry& logged = log_.steps.at(step);
    Order order{logged.setpoint, {}, {}};
    if (control_ == ReplayControl::kTeleport || logged.was_teleported) order.outcome = logged;
    if (control_ == ReplayControl::kBoth) order.start_from = log_.steps[step - 1].state;
    return order;
  }

 private:
  RobotLog log_;
  ReplayControl control_;
};

}  // namespace

std::unique_ptr<Pilot> MakePilot(const PilotBriefing& briefing) {
  return WithOrigin(briefing.robot.origin, [&]() -> std::unique_ptr<Pilot> {
    switch (briefing.robot.drive.mode) {
      case DriveMode::kTour:
        return MakeTourPilot(briefing);
      case DriveMode::kLoop:
      case DriveMode::kLead:
        return MakeLoopPilot(briefing);
      case DriveMode::kHold:
        return std::make_unique<HoldPilot>(briefing);
      default:
        return std::make_unique<ScriptPilot>(briefing.robot);
    }
  });
}

std::unique_ptr<Pilot> MakeReplayPilot(RobotLog log, ReplayControl control) {
  return std::make_unique<ReplayPilot>(std::move(log), control);
}

}  // namespace stillmap::sim
